// What can be told of a job without reading any file.
#pragma once

#include "cosplit/job_spec.hpp"
#include "io/result/settings.hpp"

namespace cosplit {

/// A sweep may choose its grid, and scores its points unasked. A solve has one (χ, μ), and searches
/// for what is not given. A job in memory may choose its grid too, but scores nothing.
enum class Purpose : std::uint8_t { solve, sweep, inMemory };

/// The job with the defaults that depend on other options filled in. Throws InputError if a value
/// is out of its range, or does not apply.
JobSpec validated(JobSpec spec, Purpose purpose);

/// The settings that follow from the options of a validated job. The data adds its own.
Settings settingsOf(const JobSpec& spec);

/// The options that are not at their default, as a shell would take them.
std::string describe(const JobSpec& spec);

}  // namespace cosplit
