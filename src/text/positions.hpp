// Positions of samples: numbers, or moments in seconds.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cosplit {

/// Moments count from 1970-01-01, and times of day from midnight.
enum class PositionKind : std::uint8_t { number, date, dateAndTime, universalTime, timeOfDay };

/// As the attribute `position_kind` has it.
std::string_view toString(PositionKind kind);
PositionKind positionKindOf(std::string_view name);

/// A moment after ISO 8601, to the microsecond at most.
std::string formatMoment(double seconds, PositionKind kind);

}  // namespace cosplit
