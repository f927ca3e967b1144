#include "parsers.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "cli/job_file.hpp"
#include "cosplit/error.hpp"
#include "io/arrangement.hpp"
#include "io/formats/classic_netcdf.hpp"
#include "io/formats/nifti_header.hpp"
#include "io/formats/npy_header.hpp"
#include "io/formats/numbers.hpp"
#include "io/formats/sparse.hpp"
#include "io/formats/tiff_stack.hpp"
#include "io/table/position_column.hpp"
#include "io/table/table.hpp"
#include "job/options/codecs.hpp"
#include "slurm/slurm_script.hpp"
#include "sweep/grid.hpp"
#include "text/text.hpp"

namespace cosplit::test {
namespace {

// The first byte picks the options.
void feedTable(std::string_view bytes) {
  const unsigned choice = bytes.empty() ? 0 : static_cast<unsigned char>(bytes[0]);
  table::Options options{.whole = choice % 4 == 3};
  if (choice % 4 == 1 || choice % 4 == 2) options.column = choice % 4 == 1 ? "2" : "z";
  options.positions = choice % 4 == 2 && choice / 8 % 2 == 1;
  if (choice / 4 % 2 == 1) options.blankIsMissing = true;
  if (choice >= 128) options.delimiter = ",;\t| \n,;"[choice / 8 % 8];
  if (choice >= 192) options.decimal = ',';
  options.inRows = options.column && choice < 128 && choice / 16 % 4 == 1;
  if (options.inRows && choice / 4 % 2 == 1) options.rowColumns = "2:z";
  if (choice >= 64 && choice < 128) options.header = choice >= 96;
  const table::Table table =
      table::parse(bytes.substr(std::min<std::size_t>(1, bytes.size())), options);
  if (table.values.empty() || std::ssize(table.values) % table.columns != 0)
    throw std::logic_error("a table without shape");
}

// The first byte picks the order, and each line is a cell.
void feedDates(std::string_view bytes) {
  constexpr std::array orders{"", "dmy", "mdy", "ymd", "none"};
  table::Options options{.positions = true};
  if (const std::size_t choice =
          bytes.empty() ? 0 : static_cast<unsigned char>(bytes[0]) % orders.size();
      choice > 0)
    options.dateOrder = orders.at(choice);
  std::vector<table::PlacedCell> cells;
  for (const std::string_view line :
       split(bytes.substr(std::min<std::size_t>(1, bytes.size())), '\n'))
    cells.push_back({line, std::ssize(cells) + 1});
  const table::Positions positions = table::readPositions(cells, options, '.');
  if (positions.values.size() != cells.size()) throw std::logic_error("cells without positions");
  if (positions.kind != PositionKind::number) formatMoment(positions.values[0], positions.kind);
}

void feedNpy(std::string_view bytes) {
  const NpyHeader header = parseNpyHeader(bytes, bytes.size());
  std::vector<double> values(static_cast<std::size_t>(checkedSize(header.extents)));
  NumberReader(header.kind, header.valueSize, header.bigEndian)
      .read(bytes.data() + header.dataOffset, values);
}

void feedNifti(std::string_view bytes) {
  const NiftiHeader header = parseNiftiHeader(bytes);
  if (parseNiftiHeader(niftiHeaderOf(header.extents, header.geometry)).extents != header.extents)
    throw std::logic_error("a header that does not come back");
}

void feedTiffStack(std::string_view bytes) {
  const std::optional<TiffStack> stack = parseTiffStack(bytes, {"a.ome.tif", {2, 4}, 12});
  if (!stack) throw InputError("no stack");
  if (!stack->pages.empty() && std::ssize(stack->pages) != checkedCount(stack->extents))
    throw std::logic_error("planes without pages");
}

void readSome(ArraySource& source) {
  std::vector<double> values(
      static_cast<std::size_t>(std::min<std::int64_t>(checkedSize(source.extents), 1000)));
  source.read(0, values);
}

// A job file, and each of its values as every kind of value that has a grammar.
void feedOptions(std::string_view bytes) {
  for (const cli::Given& option : cli::parseJobFile(bytes)) {
    // Ranges of millions of values are fine, but would leave no time for anything else.
    if (option.name == "chi" && option.value.find_first_of("eE") == std::string::npos &&
        option.value.size() < 14) {
      parseAxis(option.value, "-chi");
    }
    if (option.name == "shape") parseShape(option.value, "-shape");
    if (option.name == "axes") parseAxes(option.value, "-axes");
    if (option.name == "time") secondsOfTimeLimit(option.value);
  }
}

}  // namespace

const std::vector<std::string>& parserNames() {
  static const std::vector<std::string> names{"table",      "npy",     "matrix_market",
                                              "petsc",      "options", "nifti",
                                              "tiff_stack", "dates",   "netcdf"};
  return names;
}

bool feedParser(std::string_view name, std::string_view bytes) {
  try {
    if (name == "table") feedTable(bytes);
    if (name == "dates") feedDates(bytes);
    if (name == "netcdf") requireWholeClassicNetcdf(bytes);
    if (name == "npy") feedNpy(bytes);
    if (name == "matrix_market") readSome(*parseMatrixMarket(bytes));
    if (name == "petsc") readSome(*parsePetscBinary(bytes));
    if (name == "nifti") feedNifti(bytes);
    if (name == "tiff_stack") feedTiffStack(bytes);
    if (name == "options") feedOptions(bytes);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace cosplit::test
