// From options to a Job.
#pragma once

#include "cli/command.hpp"
#include "store/store.hpp"
#include "sweep/assignment.hpp"

namespace cosplit::cli {

/// A sweep may choose its grid, and scores its points unasked.
enum class Purpose : std::uint8_t { solve, sweep };

/// Reads the data on `group`, and checks that every point can be solved as asked.
Assignment setUpJob(MPI_Comm group, const Arguments& arguments, const Store& store,
                    Purpose purpose);

/// Says what was read, and anything else that the user should know before the work.
void introduce(const Assignment& job);

}  // namespace cosplit::cli
