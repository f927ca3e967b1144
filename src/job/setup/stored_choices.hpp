#pragma once

#include <optional>

#include "io/result/header.hpp"
#include "store/store.hpp"

namespace cosplit {

/// What earlier runs of a job chose for themselves, and a later one keeps to.
struct StoredChoices {
  bool exists = false;
  /// Empty unless cosplit chose them.
  std::vector<double> chi{};
  std::vector<double> mu{};
  std::optional<double> noise{};
  bool sure = false;
  bool whiteness = false;
  Score score = Score::none;
  /// Whether `auto` took `direct`, and whether the grid was free to widen.
  bool direct = false;
  bool widens = false;
};

/// Where the store has this job under other settings, it takes those: if its matrices are from
/// another source, by the note `matrix_entries`; or if its cap is lower, and it then gets the note
/// `raised_max_it`. Collective on `group`.
void adoptStoredSettings(MPI_Comm group, const Store& store, Settings& settings,
                         std::map<std::string, std::string>& notes);

/// For an error that an input of this name met, or that its data is not that of the store: a
/// sentence with how it read when it was stored. Empty for any other error. Not collective.
std::string earlierReadingOf(const Store& store, const std::string& inputName,
                             const std::string& error);

/// Collective on `group`.
StoredChoices choicesIn(MPI_Comm group, const Store& store, const Settings& settings);

}  // namespace cosplit
