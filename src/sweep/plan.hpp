// Who solves what. A plan is a pure function of the job, so workers need not talk to each other.
#pragma once

#include <span>
#include <vector>

#include "io/result/header.hpp"

namespace cosplit {

/// Longest first: each item, in order of falling cost, goes to the worker with the least so far.
/// Returns each worker's items, by their place in `costs`, in that order.
std::vector<std::vector<std::size_t>> longestFirst(std::span<const double> costs,
                                                   std::size_t workers);

/// Points that one worker solves in a row: a single one, all that share a reference, or quick ones
/// of one item.
using Unit = std::vector<std::size_t>;

/// The points of the whole grid, done or not, that fall to each of `tasks` array tasks.
std::vector<std::vector<Unit>> planTasks(const Header& header, std::size_t tasks);

/// `units` spread over `workers`.
std::vector<std::vector<Unit>> spread(const Header& header, std::vector<Unit> units,
                                      std::size_t workers);

/// `units` without the points that are done, and without units that this leaves empty.
std::vector<Unit> pendingOf(std::vector<Unit> units, const std::vector<std::uint8_t>& done);

/// The predicted cost of the worker that has the most to do.
double costOfBusiest(const Header& header, const std::vector<std::vector<Unit>>& shares);

double costOf(const Header& header, const Unit& unit);

}  // namespace cosplit
