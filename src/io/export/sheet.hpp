// Data on its way out, and the formats that it can take.
#pragma once

#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "cosplit/shape.hpp"
#include "io/system/file.hpp"

namespace cosplit {

/// A table with named columns of equal length.
struct Sheet {
  struct Column {
    std::string name;
    std::variant<std::vector<double>, std::vector<std::int64_t>, std::vector<std::string>> values;
  };

  [[nodiscard]] std::size_t rows() const {
    return std::visit([](const auto& values) { return values.size(); }, columns.front().values);
  }

  /// Adds a column with a row for each item.
  template <class Items, class Get>
  void add(std::string name, const Items& items, Get get) {
    std::vector<std::decay_t<std::invoke_result_t<Get, typename Items::value_type>>> values;
    for (const auto& item : items) values.push_back(std::invoke(get, item));
    columns.push_back({std::move(name), std::move(values)});
  }

  /// Adds the rows of one with the same columns; or takes it as it is, if this has none.
  void append(const Sheet& more);

  std::vector<Column> columns;
};

/// A signal or an image, whole.
struct Picture {
  Shape shape;
  std::vector<double> values;
};

/// As it is shown under that orientation of a Look.
Picture upright(Picture picture, int orientation);

/// Text that a spreadsheet would take for a formula gets an apostrophe in front.
std::string toCsv(const Sheet& sheet);
/// Row by row, without a header.
std::string toCsv(const Picture& picture);

/// As an array of records.
std::string toNpy(const Sheet& sheet);

/// Rounds to 8 or 16 bits, and returns how many values had to be clipped.
std::size_t writePng(const Path& path, const Picture& picture, int bits);

}  // namespace cosplit
