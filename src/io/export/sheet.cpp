#include "io/export/sheet.hpp"
#include <algorithm>

namespace cosplit {

void Sheet::append(const Sheet& more) {
  if (columns.empty()) {
    columns = more.columns;
    return;
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const auto extend = [&]<class Values>(Values& values) {
      const auto& added = std::get<Values>(more.columns[i].values);
      values.insert(values.end(), added.begin(), added.end());
    };
    std::visit(extend, columns[i].values);
  }
}

Picture upright(Picture picture, int orientation) {
  if (orientation == 1) return picture;
  const Shape stored = picture.shape;
  const bool transposed = orientation >= 5;
  const bool rowsReversed =
      orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  const bool columnsReversed = orientation == 2 || orientation == 3 || orientation >= 7;
  Picture shown{stored, std::vector<double>(picture.values.size())};
  if (transposed) std::swap(shown.shape.rows, shown.shape.columns);
  for (std::int64_t pixel = 0; pixel < stored.rows * stored.columns; ++pixel) {
    std::int64_t row = pixel / stored.columns;
    std::int64_t column = pixel % stored.columns;
    if (rowsReversed) row = stored.rows - 1 - row;
    if (columnsReversed) column = stored.columns - 1 - column;
    if (transposed) std::swap(row, column);
    std::copy_n(picture.values.begin() + pixel * stored.channels, stored.channels,
                shown.values.begin() + (row * shown.shape.columns + column) * stored.channels);
  }
  return shown;
}

}  // namespace cosplit
