// What the text of one cell means.
#pragma once

#include <optional>
#include <string_view>

namespace cosplit::table {

/// The number in a cell whose decimal mark is `decimal`, '.' or ','. It may have thousands
/// separators, a Fortran exponent or a typographic minus.
std::optional<double> readNumber(std::string_view cell, char decimal);

/// With either decimal mark. NaN is a missing sample, not a number.
bool isNumber(std::string_view cell);

/// Empty, or NA in one of its spellings.
bool isMissing(std::string_view cell);

/// #N/A, #DIV/0! and their like, which begin as comments do.
bool startsWithSpreadsheetError(std::string_view text);

inline constexpr std::string_view digits = "0123456789";

inline bool isDigit(char c) {
  return c >= '0' && c <= '9';
}

bool hasDigit(std::string_view cell);

/// With a digit, perhaps after a sign or a decimal mark: numbers, but also dates and mistypings.
bool startsLikeNumber(std::string_view cell);

/// A number or a mistyped one, but not a date, a time or a phrase that begins with a digit.
bool resemblesNumber(std::string_view cell);

/// A number, perhaps with a mark that keeps it from being read: <0.1, $5 or 5%.
bool isMarkedNumber(std::string_view cell);

/// A number amid signs, brackets or a unit that keep it from being read: (2.87), 2.87- or 2.87 kg.
bool isWrappedNumber(std::string_view cell);

/// One word and a fraction, as in "about 7.5" or "7.5 mm".
bool isRemarkedNumber(std::string_view cell);

/// Whether some word of a line is one, between delimiters of any kind.
bool holdsNumber(std::string_view line);

/// "Total", "Mean" and their like, which label a row that is no sample.
bool isSummaryLabel(std::string_view cell);

}  // namespace cosplit::table
