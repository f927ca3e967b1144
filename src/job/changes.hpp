#pragma once

#include <span>

#include "cosplit/job_spec.hpp"
#include "io/export/sheet.hpp"

namespace cosplit {

/// The changes in the data of a denoising job, on this rank alone: a table for each item. Where the
/// job says that there is no noise, they are those of `solutions`, each at its μ.
std::vector<Sheet> changesOf(const JobSpec& given, std::span<const double> solutions,
                             std::span<const double> mus, double least);

}  // namespace cosplit
