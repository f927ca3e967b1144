#include "text/amounts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "text/text.hpp"

namespace cosplit {

std::string formatDuration(double seconds) {
  constexpr double minute = 60;
  constexpr double hour = 60 * minute;
  constexpr double day = 24 * hour;
  if (seconds < 10) return fmt::format("{:.2g} s", seconds);
  if (seconds < 2 * minute) return fmt::format("{:.0f} s", seconds);
  if (seconds < 2 * hour) return fmt::format("{:.0f} min", seconds / minute);
  if (seconds < 3 * day) return fmt::format("{:.1f} h", seconds / hour);
  if (seconds < 1000 * day) return fmt::format("{:.0f} days", seconds / day);
  return fmt::format("{:.3g} years", seconds / (365 * day));
}

double toDigits(double value, int digits) {
  return toReal(fmt::format("{:.{}e}", value, digits - 1)).value_or(value);
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string describeProgress(double share, double elapsed) {
  if (!(share > 0))
    return fmt::format("{} so far; the time left is unknown", formatDuration(elapsed));
  share = std::min(share, 1.0);
  return fmt::format("{:3.0f}% done, about {} left", 100 * share,
                     formatDuration(elapsed * (1 - share) / share));
}

}  // namespace cosplit
