// An unfinished solve on disk. It can go on from there on any number of ranks.
#pragma once

#include <optional>

#include "cosplit/split.hpp"
#include "io/result/axes.hpp"
#include "io/result/settings.hpp"
#include "problems/scores/score.hpp"
#include "store/store.hpp"

namespace cosplit {

Path checkpointPath(const Store& store, const Settings& settings, const Point& point);

/// `seconds` is the time that the solve has taken so far. Collective.
void saveCheckpoint(const Path& path, const Settings& settings, Split& split, double seconds);

/// Resumes `split` and returns the seconds saved with it. If the file is damaged or gone, sets it
/// aside and returns nothing. Collective.
std::optional<double> resumeFromCheckpoint(const Path& path, Split& split, Vec solution);

/// The same for the trials of a search. None are read from a file that is damaged or gone.
void saveTrials(MPI_Comm comm, const Path& path, const Settings& settings,
                const std::vector<Trial>& trials);
std::vector<Trial> savedTrials(MPI_Comm comm, const Path& path);

}  // namespace cosplit
