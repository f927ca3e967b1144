#include "text/positions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

namespace cosplit {
namespace {

constexpr std::array<std::string_view, 5> names{"number", "date", "datetime", "utc", "time"};

}  // namespace

std::string_view toString(PositionKind kind) {
  return names.at(static_cast<std::size_t>(kind));
}

PositionKind positionKindOf(std::string_view name) {
  const auto* found = std::ranges::find(names, name);
  return static_cast<PositionKind>(found == names.end() ? 0 : found - names.begin());
}

std::string formatMoment(double seconds, PositionKind kind) {
  namespace chrono = std::chrono;
  const chrono::sys_time<chrono::microseconds> moment(
      chrono::seconds(std::llround(std::floor(seconds))) +
      chrono::microseconds(std::llround((seconds - std::floor(seconds)) * 1e6)));
  const chrono::sys_days midnight = chrono::floor<chrono::days>(moment);
  const chrono::year_month_day day(midnight);
  std::string date =
      fmt::format("{:04}-{:02}-{:02}", static_cast<int>(day.year()),
                  static_cast<unsigned>(day.month()), static_cast<unsigned>(day.day()));
  if (kind == PositionKind::date) return date;
  const chrono::hh_mm_ss clock(moment - midnight);
  std::string time =
      fmt::format("{:02}:{:02}:{:02}.{:06}", clock.hours().count(), clock.minutes().count(),
                  clock.seconds().count(), clock.subseconds().count());
  time.erase(time.find_last_not_of('0') + 1);
  if (time.ends_with('.')) time.pop_back();
  if (kind == PositionKind::timeOfDay) return time;
  return date + "T" + time + (kind == PositionKind::universalTime ? "Z" : "");
}

}  // namespace cosplit
