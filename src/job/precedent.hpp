#pragma once

#include <optional>

#include "io/result/header.hpp"
#include "store/store.hpp"

namespace cosplit {

/// What earlier runs of a job chose for themselves, and a later one keeps to.
struct Precedent {
  bool exists = false;
  /// Empty unless cosplit chose them.
  std::vector<double> chi{};
  std::vector<double> mu{};
  std::optional<double> noise{};
  bool sure = false;
  bool whiteness = false;
  /// Whether `auto` took `direct`, and whether the grid was free to widen.
  bool direct = false;
  bool widens = false;
};

/// The settings know a matrix by its file, or else as one in memory. If the store has the same
/// `entries` from elsewhere, they take its name for them. Collective on `group`.
void adoptStoredMatrices(MPI_Comm group, const Store& store, const std::string& entries,
                         Settings& settings);

/// Collective on `group`.
Precedent precedentIn(MPI_Comm group, const Store& store, const Settings& settings);

}  // namespace cosplit
