#include "io/table/cell.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <string>

#include "text/text.hpp"

namespace cosplit::table {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t longestNumber = 400;

template <std::size_t count>
bool takeAny(std::string_view& text, const std::array<std::string_view, count>& choices) {
  const auto found =
      std::ranges::find_if(choices, [&](std::string_view one) { return text.starts_with(one); });
  if (found != choices.end()) text.remove_prefix(found->size());
  return found != choices.end();
}

// Appends the sign to `plain` if it is a minus: a hyphen, U+2212 or an en dash.
void takeSign(std::string_view& text, std::string& plain) {
  if (takeAny(text, std::array{"-"sv, "\xE2\x88\x92"sv, "\xE2\x80\x93"sv})) {
    plain += '-';
  } else {
    takeAny(text, std::array{"+"sv});
  }
}

std::size_t takeDigits(std::string_view& text, std::string& plain) {
  const auto count =
      static_cast<std::size_t>(std::ranges::find_if_not(text, isDigit) - text.begin());
  plain += text.substr(0, count);
  text.remove_prefix(count);
  return count;
}

// Groups of three after a first one of one to three digits, or the Indian 12,34,567.
bool takeGroups(std::string_view& text, std::string& plain, std::size_t leading, char decimal) {
  const std::array separators{decimal == '.' ? ","sv : "."sv,
                              " "sv,
                              "'"sv,
                              "_"sv,
                              "\xC2\xA0"sv,
                              "\xE2\x80\xAF"sv,
                              "\xE2\x80\x89"sv,
                              "\xE2\x80\x99"sv};
  std::string_view rest = text;
  if (!takeAny(rest, separators)) return true;
  if (leading == 0 || leading > 3 || plain[plain.size() - leading] == '0') return false;
  const std::array separator{text.substr(0, text.size() - rest.size())};
  std::size_t group = 0;
  bool sawThree = false;
  while (takeAny(text, separator)) {
    group = takeDigits(text, plain);
    const bool indian = group == 2 && !sawThree && leading < 3 && separator[0] == ",";
    if (group != 3 && !indian) return false;
    sawThree = sawThree || group == 3;
  }
  return group == 3;
}

std::optional<double> readStyled(std::string_view text, char decimal) {
  if (text.size() > longestNumber) return std::nullopt;
  std::string plain;
  takeSign(text, plain);
  const std::size_t leading = takeDigits(text, plain);
  if (!takeGroups(text, plain, leading, decimal)) return std::nullopt;
  std::size_t fraction = 0;
  if (text.starts_with(decimal)) {
    text.remove_prefix(1);
    plain += '.';
    fraction = takeDigits(text, plain);
  }
  if (leading + fraction == 0) return std::nullopt;
  // Fortran drops the letter from an exponent of three digits: 0.1234-100.
  const bool bareExponent = fraction > 3 && text.size() == 4 && (text[0] == '-' || text[0] == '+');
  bool tiny = false;
  if (takeAny(text, std::array{"e"sv, "E"sv, "d"sv, "D"sv}) || bareExponent) {
    plain += 'e';
    takeSign(text, plain);
    tiny = plain.back() == '-';
    if (takeDigits(text, plain) == 0) return std::nullopt;
  }
  if (!text.empty()) return std::nullopt;
  if (const std::optional<double> value = toReal(plain)) return value;
  return tiny ? 0 : INFINITY;  // beyond the range of doubles
}

template <std::size_t count>
bool isOneOf(std::string_view cell, const std::array<std::string_view, count>& words) {
  return cell.size() < 20 && std::ranges::find(words, lowered(cell)) != words.end();
}

}  // namespace

std::optional<double> readNumber(std::string_view cell, char decimal) {
  if (decimal == '.' || cell.find('.') == std::string_view::npos) {
    if (const std::optional<double> value = toReal(cell)) {
      return std::isnan(*value) ? std::nullopt : value;
    }
  }
  return readStyled(cell, decimal);
}

bool isNumber(std::string_view cell) {
  return readNumber(cell, '.') || readNumber(cell, ',');
}

bool isMissing(std::string_view cell) {
  constexpr std::array spellings{"na"sv,           "n/a"sv,  "nan"sv,  "-nan"sv, "null"sv,
                                 "none"sv,         "<na>"sv, "n.a."sv, "-"sv,    "--"sv,
                                 "missing"sv,      "?"sv,    "."sv,    ".."sv,   "\xE2\x80\x93"sv,
                                 "\xE2\x80\x94"sv, ":"sv};
  // Eurostat adds the reason, as in ": c".
  const bool withReason = cell.starts_with(": ") && cell.size() <= 5 && !hasDigit(cell);
  return cell.empty() || withReason || isOneOf(cell, spellings) || startsWithSpreadsheetError(cell);
}

bool startsWithSpreadsheetError(std::string_view text) {
  constexpr std::array errors{"#N/A"sv,   "#DIV/0!"sv, "#VALUE!"sv, "#NUM!"sv, "#REF!"sv,
                              "#NAME?"sv, "#NULL!"sv,  "#NV"sv,     "#WERT!"sv};
  return text.starts_with('#') && takeAny(text, errors);
}

bool hasDigit(std::string_view cell) {
  return std::ranges::any_of(cell, isDigit);
}

bool startsLikeNumber(std::string_view cell) {
  std::string sign;
  takeSign(cell, sign);
  takeAny(cell, std::array{"."sv, ","sv, "<"sv, ">"sv, "~"sv, "("sv, "$"sv});
  const bool fullWidth = cell.size() >= 3 && cell.substr(0, 3) >= "０" && cell.substr(0, 3) <= "９";
  return fullWidth || (!cell.empty() && isDigit(cell[0]));
}

bool resemblesNumber(std::string_view cell) {
  if (isNumber(cell)) return true;
  if (!startsLikeNumber(cell) || cell.find_first_of(" :/") != std::string_view::npos) return false;
  return std::ranges::count(cell.substr(1), '-') < 2;
}

bool isMarkedNumber(std::string_view cell) {
  takeAny(cell, std::array{"<"sv, ">"sv, "~"sv, "$"sv, "€"sv, "£"sv});
  if (cell.ends_with('%')) cell.remove_suffix(1);
  return isNumber(trimmed(cell));
}

bool isWrappedNumber(std::string_view cell) {
  const std::size_t first = cell.find_first_of(digits);
  if (first == cell.npos || cell.starts_with('#')) return false;
  const std::string_view number = cell.substr(first, cell.find_last_of(digits) + 1 - first);
  // Letters make a label, as in A1, 1st, 2001年 or v1.2, but for a unit beside a fraction.
  const auto isLetter = [](unsigned char c) { return std::isalpha(c) != 0; };
  const auto isCjk = [](unsigned char c) { return c >= 0xE3; };  // its first byte in UTF-8
  const bool hasFraction = number.find_first_of(".,") != number.npos;
  const bool isLabel =
      hasFraction ? first > 0 && isLetter(static_cast<unsigned char>(cell[first - 1]))
                  : std::ranges::any_of(cell, isLetter) || std::ranges::any_of(cell, isCjk);
  return isNumber(number) && !isLabel;
}

bool isRemarkedNumber(std::string_view cell) {
  const auto words = split(cell, ' ');
  if (words.size() != 2 || cell.find_first_of(":=") != std::string_view::npos ||
      isSummaryLabel(words[0]))
    return false;
  return std::ranges::any_of(words, [](std::string_view word) {
    return word.find_first_of(".,") < word.size() - 1 && isNumber(word);
  });
}

bool holdsNumber(std::string_view line) {
  constexpr std::string_view betweenWords = ",;|\t \"\r\x02\x03";  // loggers frame with STX and ETX
  for (std::size_t end = 0; !line.empty(); line.remove_prefix(std::min(end + 1, line.size()))) {
    end = std::min(line.find_first_of(betweenWords), line.size());
    if (isNumber(line.substr(0, end))) return true;
  }
  return false;
}

bool isSummaryLabel(std::string_view cell) {
  constexpr std::array labels{"total"sv,  "totals"sv,     "grand total"sv, "subtotal"sv,
                              "sum"sv,    "mean"sv,       "average"sv,     "avg"sv,
                              "median"sv, "count"sv,      "std"sv,         "summe"sv,
                              "gesamt"sv, "mittelwert"sv, "somme"sv,       "moyenne"sv};
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return isOneOf(cell, labels);
}

}  // namespace cosplit::table
