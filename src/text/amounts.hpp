// Counts and times, in words.
#pragma once

#include <string>
#include <string_view>

namespace cosplit {

/// "40 s", "12 min", "3.5 h", "20 days"
std::string formatDuration(double seconds);

/// Rounded to that many significant decimal digits.
double toDigits(double value, int digits);

/// "1 point", "2 points"
std::string counted(std::size_t count, std::string_view noun);

/// How much is done and how long the rest will take. NaN is a share that is not known.
std::string describeProgress(double share, double elapsed);

}  // namespace cosplit
