#include "text/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "cosplit/error.hpp"

namespace cosplit {
namespace {

std::size_t editDistance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < to.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == to[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, row[j + 1] + 1});
    }
  }
  return row.back();
}

[[noreturn]] void refuse(std::string_view option, std::string_view wanted, std::string_view text) {
  throw InputError(text.empty()
                       ? fmt::format("{} needs {}", option, wanted)
                       : fmt::format("{} needs {}, not {}", option, wanted, inQuotes(text)));
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const auto blank = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  while (!text.empty() && blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string lowered(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  while (true) {
    const std::size_t end = text.find(separator);
    pieces.push_back(trimmed(text.substr(0, end)));
    if (end == std::string_view::npos) return pieces;
    text.remove_prefix(end + 1);
  }
}

std::string inQuotes(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::size_t length = std::min(text.size(), longest);
  const auto continuesCharacter = [](char c) { return (static_cast<unsigned char>(c) >> 6) == 2; };
  while (length > 0 && length < text.size() && continuesCharacter(text[length])) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](char c) { return static_cast<unsigned char>(c) < ' ' || c == '\x7f'; }, '?');
  return fmt::format("\"{}{}\"", shown, length < text.size() ? "..." : "");
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  // A candidate that contains the word, as split_rtol contains rtol, beats any misspelling but one.
  return *std::ranges::min_element(candidates, {}, [&](const std::string& candidate) {
    const std::size_t edits = 2 * editDistance(word, candidate);
    const bool contains = word.size() > 2 && candidate.find(word) != std::string::npos;
    return std::pair(contains ? std::min<std::size_t>(edits, 3) : edits, edits);
  });
}

std::optional<double> toReal(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

double parseReal(std::string_view text, std::string_view option) {
  const std::optional<double> value = toReal(text);
  if (!value || !std::isfinite(*value)) refuse(option, "a finite number", text);
  return *value + 0.0;  // −0 becomes 0
}

double parseNonNegative(std::string_view text, std::string_view option) {
  const double value = parseReal(text, option);
  if (value < 0) refuse(option, "a number that is at least 0", text);
  return value;
}

double parsePositive(std::string_view text, std::string_view option) {
  const double value = parseReal(text, option);
  if (value <= 0) refuse(option, "a number above 0", text);
  return value;
}

std::int64_t parseCount(std::string_view text, std::string_view option, std::int64_t least) {
  constexpr double largestExact = 0x1p53;
  const std::optional<double> value = toReal(text);
  if (!value || *value != std::floor(*value) || *value < static_cast<double>(least) ||
      *value >= largestExact) {
    refuse(option, fmt::format("a whole number from {} to 9e15", least), text);
  }
  return static_cast<std::int64_t>(*value);
}

bool parseFlag(std::string_view text, std::string_view option) {
  const std::string word = lowered(text);
  if (word.empty() || word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  refuse(option, "true, false or no value", text);
}

std::string parseChoice(std::string_view text, std::string_view option,
                        const std::vector<std::string>& choices) {
  std::string word = lowered(text);
  if (std::ranges::find(choices, word) == choices.end()) {
    refuse(option, fmt::format("one of {}", fmt::join(choices, ", ")), text);
  }
  return word;
}

}  // namespace cosplit
