#include "job/options/codecs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <limits>

#include "cosplit/error.hpp"
#include "sweep/grid.hpp"

namespace cosplit {
namespace {

constexpr std::string_view gaussianPrefix = "gaussian:";
constexpr std::string_view blurPrefix = "blur:";
constexpr std::string_view gaussianBlurPrefix = "blur:gaussian:";

template <class Value>
std::string joined(const std::vector<Value>& values) {
  return fmt::format("{}", fmt::join(values, ","));
}

std::string showMatrix(const MatrixSpec& matrix) {
  return matrix.values != nullptr ? shownInMemory : matrix.file;
}

GaussianBlur parseWidths(std::string_view text) {
  constexpr std::string_view name = "the S of -operator blur:gaussian:S";
  const std::vector<std::string_view> widths = split(text, ',');
  if (widths.size() == 1) return {parsePositive(text, name)};
  if (widths.size() > 3) {
    throw InputError(
        fmt::format("-operator blur:gaussian takes one width, or one for each of z, y and x that "
                    "the data has, not {}",
                    inQuotes(text)));
  }
  GaussianBlur blur{parseNonNegative(widths[widths.size() - 2], name),
                    parseNonNegative(widths.back(), name)};
  if (widths.size() == 3) blur.deep = parseNonNegative(widths[0], name);
  return blur;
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
    return fmt::format(
        "{}{}{}{}", gaussianBlurPrefix, blur->deep ? fmt::format("{},", *blur->deep) : "",
        blur->width,
        blur->across || blur->deep ? fmt::format(",{}", blur->across.value_or(blur->width)) : "");
  if (const auto* blur = std::get_if<Blur>(&forward))
    return fmt::format("{}{}", blurPrefix,
                       blur->kernel.values != nullptr ? shownInMemory : blur->kernel.file);
  return "identity";
}

}  // namespace

Shape parseShape(std::string_view text, std::string_view option) {
  std::vector<std::int64_t> extents;
  const std::string spelt = lowered(text);
  for (const std::string_view extent : split(spelt, 'x'))
    extents.push_back(parseCount(extent, option, 1));
  constexpr std::int64_t limit = std::numeric_limits<PetscInt>::max();
  double size = 1;
  for (const std::int64_t extent : extents) size *= static_cast<double>(extent);
  if (extents.size() > 3 || size > static_cast<double>(limit)) {
    throw InputError(fmt::format("{} needs N, RxC or SxRxC, of at most {} values, not {}", option,
                                 limit, inQuotes(text)));
  }
  extents.insert(extents.begin(), 3 - extents.size(), 1);
  return Shape::ofVolume(extents[0], extents[1], extents[2]);
}

namespace codec {

Codec<Shape> shape() {
  return {parseShape, [](const Shape& value) {
            return toString({value.rows, value.columns, 1, value.slices});
          }};
}

Codec<std::vector<double>> axis() {
  return {parseAxis, joined<double>};
}

Codec<std::vector<double>> listOf(double (*parse)(std::string_view, std::string_view)) {
  return {[parse](std::string_view given, std::string_view option) {
            std::vector<double> values;
            for (const std::string_view item : split(given, ','))
              values.push_back(parse(item, option));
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
