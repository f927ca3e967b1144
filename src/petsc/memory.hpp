#pragma once

#include <mpi.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace cosplit {

/// Says how many ranks share this node's memory; 1 by default.
/// Collective.
void countRanksOnNode(MPI_Comm world);

/// The bytes that this process can hope for: the least of its share of the node's memory, its
/// control group's limit and its address-space limit.
double memoryLimit();

/// Throws InputError if this process alone cannot have `bytes`. The message reads
/// "<what> needs 3.2 GB of memory, ...; <remedy>".
void requireMemory(double bytes, std::string_view what, std::string_view remedy);

/// `requireMemory` for a rank's share of a few vectors of that many values.
void requireRoomFor(std::int64_t values, int ranks);

/// "3.2 GB"
std::string formatBytes(double bytes);

}  // namespace cosplit
