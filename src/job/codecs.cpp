#include "job/codecs.hpp"

#include <fmt/format.h>

#include <limits>

#include "cosplit/error.hpp"
#include "sweep/grid.hpp"

namespace cosplit {
namespace {

constexpr std::string_view gaussianPrefix = "gaussian:";
constexpr std::string_view blurPrefix = "blur:";
constexpr std::string_view gaussianBlurPrefix = "blur:gaussian:";
constexpr const char* inMemory = "(in memory)";

template <class Value>
std::string joined(const std::vector<Value>& values) {
  return fmt::format("{}", fmt::join(values, ","));
}

std::string showMatrix(const MatrixSpec& matrix) {
  return matrix.values != nullptr ? inMemory : matrix.file;
}

GaussianBlur parseWidths(std::string_view text) {
  constexpr std::string_view name = "the S of -operator blur:gaussian:S";
  const std::vector<std::string_view> widths = split(text, ',');
  if (widths.size() == 1) return {parsePositive(text, name)};
  if (widths.size() > 2) {
    throw InputError(fmt::format(
        "-operator blur:gaussian takes one width, or those down and across an image, not {}",
        inQuotes(text)));
  }
  return {parseNonNegative(widths[0], name), parseNonNegative(widths[1], name)};
}

OperatorSpec parseOperator(std::string_view text, std::string_view /*option*/) {
  if (text.empty() || text == "identity") return Identity{};
  if (text.starts_with(gaussianPrefix)) {
    return RandomMatrix{
        parseCount(text.substr(gaussianPrefix.size()), "the ROWS of -operator gaussian:ROWS", 1)};
  }
  if (text.starts_with(gaussianBlurPrefix))
    return parseWidths(text.substr(gaussianBlurPrefix.size()));
  if (text.starts_with(blurPrefix)) return Blur{{std::string(text.substr(blurPrefix.size()))}};
  return MatrixSpec{std::string(text)};
}

std::string showOperator(const OperatorSpec& forward) {
  if (const auto* matrix = std::get_if<MatrixSpec>(&forward)) return showMatrix(*matrix);
  if (const auto* random = std::get_if<RandomMatrix>(&forward))
    return fmt::format("{}{}", gaussianPrefix, random->rows);
  if (const auto* blur = std::get_if<GaussianBlur>(&forward))
    return fmt::format("{}{}{}", gaussianBlurPrefix, blur->width,
                       blur->across ? fmt::format(",{}", *blur->across) : "");
  if (const auto* blur = std::get_if<Blur>(&forward))
    return fmt::format("{}{}", blurPrefix,
                       blur->kernel.values != nullptr ? inMemory : blur->kernel.file);
  return "identity";
}

}  // namespace

Shape parseShape(std::string_view text, std::string_view option) {
  std::vector<std::int64_t> extents;
  const std::string spelt = lowered(text);
  for (const std::string_view extent : split(spelt, 'x'))
    extents.push_back(parseCount(extent, option, 1));
  constexpr std::int64_t limit = std::numeric_limits<PetscInt>::max();
  if (extents.size() > 2 || extents.front() > limit / (extents.size() == 2 ? extents[1] : 1)) {
    throw InputError(fmt::format("{} needs N or RxC, of at most {} values, not {}", option, limit,
                                 inQuotes(text)));
  }
  return Shape::ofExtents(extents);
}

namespace codec {

Codec<Shape> shape() {
  return {parseShape, [](const Shape& value) { return toString(value); }};
}

Codec<std::vector<double>> axis() {
  return {parseAxis, joined<double>};
}

Codec<std::vector<double>> nonNegativeList() {
  return {[](std::string_view given, std::string_view option) {
            std::vector<double> values;
            for (const std::string_view item : split(given, ','))
              values.push_back(parseNonNegative(item, option));
            return values;
          },
          joined<double>};
}

Codec<std::vector<std::string>> nameList() {
  return {[](std::string_view given, std::string_view) {
            std::vector<std::string> names;
            for (const std::string_view item : split(given, ',')) names.push_back(lowered(item));
            return names;
          },
          joined<std::string>};
}

Codec<std::filesystem::path> path() {
  return {[](std::string_view given, std::string_view) { return std::filesystem::path(given); },
          [](const std::filesystem::path& value) { return value.string(); }};
}

Codec<MatrixSpec> matrix() {
  return {[](std::string_view given, std::string_view) { return MatrixSpec{std::string(given)}; },
          showMatrix};
}

Codec<OperatorSpec> forward() {
  return {parseOperator, showOperator};
}

Codec<char> character(const std::vector<std::pair<std::string, char>>& names) {
  const Codec<char> byName = choice(names);
  return {[=](std::string_view given, std::string_view option) {
            for (const auto& entry : names) {
              if (given == std::string_view(&entry.second, 1)) return entry.second;
            }
            return byName.parse(given, option);
          },
          byName.show};
}

}  // namespace codec

std::optional<std::size_t> pathInOperator(std::string_view text) {
  if (text == "identity" || text.starts_with(gaussianPrefix) ||
      text.starts_with(gaussianBlurPrefix))
    return std::nullopt;
  return text.starts_with(blurPrefix) ? blurPrefix.size() : 0;
}

std::optional<std::size_t> pathInTruth(std::string_view text) {
  return text.starts_with(phantomPrefix) ? std::nullopt : std::optional<std::size_t>(0);
}

}  // namespace cosplit
