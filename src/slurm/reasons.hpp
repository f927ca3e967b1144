// Why a job waits, in the words of squeue's %r.
#pragma once

#include <string>
#include <string_view>

namespace cosplit {

/// Whether waiting cannot help, because the job asks for what its partition, account or QOS never
/// grants.
bool isHopeless(std::string_view reason);

/// The reason, and what to do about it where there is something. Empty if Slurm has none yet.
std::string explainWaiting(std::string_view reason, const std::string& job);

}  // namespace cosplit
