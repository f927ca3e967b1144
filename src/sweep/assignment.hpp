#pragma once

#include <functional>
#include <memory>

#include "cosplit/model.hpp"
#include "io/result/result_file.hpp"
#include "store/inventory.hpp"

namespace cosplit {

/// A sweep, as one group of ranks sees it. Its vectors live on that group's communicator.
struct Assignment {
  Header header;
  Vector input;
  std::shared_ptr<const Model> model;
  /// Gives a Split the user's settings, all but the type.
  std::function<void(Split&)> configure;
  /// Optional: adds the scores of a solution to its record.
  std::function<void(Penalty, Vec, Record&)> score{};
  /// That of the first point's problem.
  double spread = unbounded;
  /// Where the header's contents have them.
  Vector positions{};
  Vector weights{};
  /// Optional: the axes with more values beyond the ends on which the best point lies.
  std::function<Axes(const Axes&, const Ledger&)> widened{};

  [[nodiscard]] Inputs inputs() const {
    Inputs all{input, positions, weights};
    std::erase(all, nullptr);
    return all;
  }
};

/// Fills in the predicted costs. Throws InputError if any point cannot be solved as asked.
void predictCosts(Assignment& job);

}  // namespace cosplit
