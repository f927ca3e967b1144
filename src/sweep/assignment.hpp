#pragma once

#include <functional>
#include <memory>

#include "cosplit/model.hpp"
#include "io/result/point_table.hpp"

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
};

/// Fills in the predicted costs. Throws InputError if any point cannot be solved as asked.
void predictCosts(Assignment& job);

}  // namespace cosplit
