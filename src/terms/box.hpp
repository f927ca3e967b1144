#pragma once

#include <limits>

#include "cosplit/term.hpp"
#include "operators/grid/mirror.hpp"

namespace cosplit {

/// What holds of the pixels of one channel, less their level.
struct ChannelBox {
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  /// Of the ridge.
  double centre = 0;
};

/// All that concerns single pixels of a window: bounds, (ridge/2)·‖x − centre‖², and that a margin
/// mirrors them. Calls are collective.
class Box final : public Term {
 public:
  /// `mirror` may be null. It and the grid must outlive the term.
  Box(const PeriodicGrid& grid, const Window& window, std::vector<ChannelBox> channels,
      double ridge, const Mirror* mirror);

  /// The gradient of the ridge.
  void apply(Vec x, Vec out) override;
  void resolvent(double tau, Vec x, Vec out) override;
  /// That of the ridge. The estimates that it is asked about meet the rest.
  double value(Vec x) override;

  /// Makes a dual variable one of the window alone, with which `gap` is finite.
  void confine(Vec dual) const;
  /// Whether that holds of any.
  [[nodiscard]] bool takesAnyForce() const;
  /// The most that ⟨share·dual, x′ − x⟩ exceeds the rise of the term from x to any x′.
  [[nodiscard]] double gap(Vec x, Vec dual, double share) const;
  /// Takes `imbalance` off the dual variable, as far as that is free: at pixels on a bound.
  void absorb(Vec x, Vec imbalance, Vec dual) const;
  [[nodiscard]] bool hasBounds() const { return traits().cocoercivity == 0; }
  /// Clears the entries of a gradient that a bound holds back.
  void keepUnopposed(Vec x, Vec gradient) const;

  [[nodiscard]] double ridge() const { return ridge_; }
  [[nodiscard]] const ChannelBox& of(std::size_t line) const {
    return channels_[line % channels_.size()];
  }

 private:
  const PeriodicGrid& grid_;
  Window window_;
  std::vector<ChannelBox> channels_;
  double ridge_;
  const Mirror* mirror_;
};

}  // namespace cosplit
