// What the priors on differences share. All differences at a pixel are one group: those of one
// channel, or of all that are coupled.
#pragma once

#include "problems/priors/prior_type.hpp"

namespace cosplit {

struct Orders {
  bool first = true;
  bool second = false;
};

/// Whether it is an image or a volume with second differences along each axis.
inline bool hasAllAxes(const Shape& shape) {
  return shape.rows > 1 && shape.columns > 1;
}

Analysis variationOnArrays(Orders orders, const Regularised& problem, Vec layout,
                           const Shape& shape);
/// Differences go round the ends of the grid, and only those within the window count.
Analysis variationOnGrid(Orders orders, const Regularised& problem, Convolution& convolution,
                         const Window& window);

template <Orders orders>
PriorType variationNamed(std::string_view name) {
  return {.name = name,
          .onArrays =
              [](const Regularised& problem, Vec layout, const Shape& shape) {
                return variationOnArrays(orders, problem, layout, shape);
              },
          .components =
              [](int axes) {
                return (orders.first ? axes : 0) + (orders.second ? axes * (axes + 1) / 2 : 0);
              },
          .stiff = orders.second,
          .vanishingMoments = orders.first ? 1 : 2,
          .usesSpacing = true,
          .options = {"couple"},
          .onGrid =
              [](const Regularised& problem, Convolution& convolution, const Window& window) {
                return variationOnGrid(orders, problem, convolution, window);
              }};
}

}  // namespace cosplit
