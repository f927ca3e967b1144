// Whether a job may use a store, and how it announces itself there.
#pragma once

#include "store/inventory.hpp"

namespace cosplit {

enum class Overwrite : std::uint8_t {
  never,
  /// Only files that the job could not resume from. Array tasks thus spare each other's work.
  misfits,
  everything
};

/// Equal for runs of one job on one grid, with as many tasks and these `groups` in each.
std::string nameOfRun(const Header& header, std::int64_t groups = 0);

/// Throws InputError, naming what differs, unless all that is stored is part of this job; or
/// removes what `overwrite` allows. Sets damaged files aside. Returns what is done. Not collective.
Ledger admit(const Store& store, const Header& header, Overwrite overwrite, Verify verify);

/// A quick look ahead of costly set-up: throws what `admit` would if the store has other settings.
void requireSameJob(const Store& store, const Settings& settings);

/// What the store holds of the job with these settings, on axes that cover all its runs. Nothing if
/// there is no such job. Not collective.
std::optional<Header> storedHeader(const Store& store, const Settings& settings);

/// Those of its job files and its result, but for damaged ones. Not collective.
std::vector<Header> storedHeaders(const Store& store);

/// `admit` without overwriting, which changes nothing.
Ledger inspect(const Store& store, const Header& header, Verify verify);

/// Writes the job file that `status` and `merge` need, unless it is there. On rank 0, `writeOthers`
/// fills the datasets that `inputs` lacks. Collective. Throws InputError if a job with other
/// settings has taken the store meanwhile.
void announce(MPI_Comm comm, const Store& store, const Header& header, const Inputs& inputs,
              const std::function<void(hid_t)>& writeOthers);

}  // namespace cosplit
