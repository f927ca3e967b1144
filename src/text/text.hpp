// Strict reading of option values. PETSc's own accepts "1x" as a real and stops at 32-bit counts.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cosplit {

std::string_view trimmed(std::string_view text);

/// With the ASCII letters in lower case, whatever the locale.
std::string lowered(std::string_view text);

/// The trimmed pieces between separators; always at least one.
std::vector<std::string_view> split(std::string_view text, char separator);

/// Text from a user, made safe and short enough for a one-line message, in quotes.
std::string inQuotes(std::string_view text);

/// The candidate that is the fewest edits from `word`.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

/// The number that all of `text` spells, inf and nan included.
std::optional<double> toReal(std::string_view text);

// These throw InputError, naming `option`.

/// A finite number.
double parseReal(std::string_view text, std::string_view option);
double parseNonNegative(std::string_view text, std::string_view option);
double parsePositive(std::string_view text, std::string_view option);
/// A whole number from `least` on; 1e6 is one.
std::int64_t parseCount(std::string_view text, std::string_view option, std::int64_t least = 0);
/// No text means true.
bool parseFlag(std::string_view text, std::string_view option);
/// One of `choices`, in any letter case.
std::string parseChoice(std::string_view text, std::string_view option,
                        const std::vector<std::string>& choices);

}  // namespace cosplit
