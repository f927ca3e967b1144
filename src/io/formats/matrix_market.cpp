#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "cosplit/error.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/sparse.hpp"
#include "io/table/cell.hpp"
#include "io/table/encoding.hpp"
#include "io/table/rows.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

constexpr std::string_view banner = "%%matrixmarket";

struct Kind {
  bool coordinate = false;
  bool pattern = false;
  /// What an entry is multiplied by across the diagonal; 0 if all entries are given.
  double mirror = 0;
};

Kind kindOf(const table::Row& first) {
  const auto word = [&](std::size_t i) { return lowered(first.cell(i)); };
  if (word(3) == "complex") refuseComplex();
  const std::string what = "its Matrix Market header";
  parseChoice(word(1), what, {"matrix"});
  const std::string symmetry =
      parseChoice(word(4), what, {"general", "symmetric", "skew-symmetric", "hermitian"});
  Kind kind{parseChoice(word(2), what, {"coordinate", "array"}) == "coordinate",
            parseChoice(word(3), what,
                        {"real", "double", "integer", "unsigned-integer", "pattern"}) == "pattern"};
  if (symmetry != "general") kind.mirror = symmetry == "skew-symmetric" ? -1 : 1;
  if (kind.pattern && !kind.coordinate) throw InputError("a pattern must be in coordinate format");
  return kind;
}

class Lines {
 public:
  explicit Lines(std::string_view text) : reader_(text, table::blanks) { reader_.next(row_); }

  [[nodiscard]] const table::Row& row() const { return row_; }

  bool next() {
    while (reader_.next(row_)) {
      if (!row_.comment && !row_.blank()) return true;
    }
    return false;
  }

  void require(std::size_t cells) {
    if (!next()) throw InputError("it is cut short: it holds fewer entries than its header claims");
    if (row_.cells.size() == cells) return;
    throw InputError(
        fmt::format("line {} has {} fields instead of {}", row_.line, row_.cells.size(), cells));
  }

  [[nodiscard]] double number(std::size_t cell) const {
    if (const auto value = table::readNumber(row_.cells[cell], '.');
        value && row_.cells[cell].find(',') == std::string::npos) {
      return *value;
    }
    if (lowered(row_.cells[cell]).ends_with("nan")) return NAN;
    throw InputError(
        fmt::format("{} on line {} is not a number", inQuotes(row_.cells[cell]), row_.line));
  }

  [[nodiscard]] std::int64_t count(std::size_t cell) const {
    const double value = number(cell);
    if (value >= 0 && value < 1e18 && value == std::floor(value))
      return static_cast<std::int64_t>(value);
    throw InputError(
        fmt::format("{} on line {} is not a count", inQuotes(row_.cells[cell]), row_.line));
  }

 private:
  table::RowReader reader_;
  table::Row row_;
};

std::unique_ptr<ArraySource> readCoordinates(Lines& lines, Kind kind) {
  SparseEntries entries(lines.count(0), lines.count(1));
  std::array<bool, 2> triangles{};
  for (std::int64_t left = lines.count(2); left > 0; --left) {
    lines.require(kind.pattern ? 2 : 3);
    const std::int64_t i = lines.count(0) - 1;
    const std::int64_t j = lines.count(1) - 1;
    const double value = kind.pattern ? 1 : lines.number(2);
    entries.add(i, j, value);
    if (kind.mirror == 0 || i == j) continue;
    entries.add(j, i, kind.mirror * value);
    triangles.at(i > j ? 1 : 0) = true;
  }
  if (triangles[0] && triangles[1]) {
    throw InputError(
        "it is marked symmetric but has entries on both sides of the diagonal; mark it general");
  }
  return sourceOf(std::move(entries), "Matrix Market, sparse");
}

std::unique_ptr<ArraySource> readArray(Lines& lines, Kind kind, std::size_t bytes) {
  const std::vector<std::int64_t> extents{lines.count(0), lines.count(1)};
  // Even with half of them left out, an entry takes a digit and a line end.
  if (checkedSize(extents) > 2 * static_cast<std::int64_t>(bytes)) {
    throw InputError("it is cut short: it holds fewer entries than its header claims");
  }
  std::vector<double> values(affordableSize(extents));
  const auto rows = static_cast<std::size_t>(extents[0]);
  const auto columns = static_cast<std::size_t>(extents[1]);
  for (std::size_t j = 0; j < columns; ++j) {
    for (std::size_t i = kind.mirror == 0 ? 0 : j + (kind.mirror < 0 ? 1 : 0); i < rows; ++i) {
      lines.require(1);
      values[i * columns + j] = lines.number(0);
      if (kind.mirror != 0) values[j * columns + i] = kind.mirror * values[i * columns + j];
    }
  }
  return sourceOf(extents, std::move(values), "Matrix Market, dense");
}

// In any of the encodings of text: marks and zero bytes aside, it begins with the banner.
bool hasBanner(std::string_view bytes) {
  std::string start(bytes.substr(0, 4 * banner.size() + 8));
  std::erase_if(start, [](char c) { return c == '\0' || (c & 0x80) != 0; });
  return lowered(trimmed(start)).starts_with(banner);
}

}  // namespace

std::unique_ptr<ArraySource> parseMatrixMarket(std::string_view bytes) {
  std::string storage;
  Lines lines(trimmed(decodeText(bytes, storage)));
  const Kind kind = kindOf(lines.row());
  lines.require(kind.coordinate ? 3 : 2);
  if (kind.mirror != 0 && lines.count(0) != lines.count(1))
    throw InputError("it is marked symmetric but is not square");
  auto source =
      kind.coordinate ? readCoordinates(lines, kind) : readArray(lines, kind, bytes.size());
  if (lines.next())
    throw InputError(
        fmt::format("line {} is past the entries that its header claims", lines.row().line));
  return source;
}

constinit const Format formats::matrixMarket{
    .matches = hasBanner, .open = [](const ArrayLocation& location) {
      return parseMatrixMarket(MappedFile(location.path).bytes());
    }};

}  // namespace cosplit
