// Slurm's own commands.
#pragma once

#include "io/system/process.hpp"

namespace cosplit {

/// Runs one on `cluster`, or if that is empty on the usual one, without what a job or a step around
/// this process has put into the environment. Nothing if there is no such command.
std::optional<Completed> askSlurm(Words command, const std::string& cluster,
                                  RunOptions options = {});

std::string inOneLine(const std::string& output);

}  // namespace cosplit
