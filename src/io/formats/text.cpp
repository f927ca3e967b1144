#include "io/formats/formats.hpp"
#include "io/table/table.hpp"

namespace cosplit::formats {
namespace {

std::unique_ptr<ArraySource> open(const ArrayLocation& location) {
  table::Table table = table::parse(MappedFile(location.path).bytes(), location.table);
  const std::int64_t rows = std::ssize(table.values) / table.columns;
  auto source = sourceOf({rows, table.columns}, std::move(table.values), table.description);
  source->columnNames = std::move(table.columnNames);
  source->warning = std::move(table.warning);
  source->positionKind = table.positionKind;
  source->linesWithMissing = std::move(table.linesWithMissing);
  return source;
}

}  // namespace

constinit const Format text{.matches = [](std::string_view) { return true; }, .open = open};

}  // namespace cosplit::formats
