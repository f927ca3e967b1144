#pragma once

#include "cli/command.hpp"
#include "job/stored_job.hpp"

namespace cosplit::cli {

/// Says what was read, and anything else that the user should know before the work.
void introduce(const Header& header);

/// Says how much memory a rank takes, and how much disk the job, both given in bytes.
void describeNeeds(double memory, double disk);

/// Runs the job with progress, and prints its summary.
Exit runJob(const Arguments& arguments, Purpose purpose, const Spreading& spreading);

}  // namespace cosplit::cli
