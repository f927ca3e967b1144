#include "io/export/sheet.hpp"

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

}  // namespace cosplit
