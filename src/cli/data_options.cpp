#include "cli/data_options.hpp"

#include <fmt/core.h>

#include <limits>

#include "cosplit/error.hpp"
#include "io/table/rows.hpp"
#include "problems/synthetic.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

// The choice of an option whose values are names for characters, or the characters themselves.
std::optional<char> characterOf(const Arguments& arguments, const std::string& option,
                                const std::vector<std::pair<std::string, char>>& names) {
  const std::optional<std::string> given = arguments.find(option);
  if (!given) return std::nullopt;
  Words choices;
  for (const auto& [name, character] : names) {
    if (*given == std::string(1, character)) return character;
    choices.push_back(name);
  }
  return std::map(names.begin(), names.end()).at(arguments.choice(option, choices));
}

bool masksGaps(const Arguments& arguments) {
  return arguments.choice("missing", {"error", "mask"}) == "mask";
}

table::Options tableOptions(const Arguments& arguments) {
  table::Options options{
      .column = arguments.find("column"),
      .whole = arguments.flag("as_image"),
      .delimiter = characterOf(arguments, "delimiter",
                               {{"comma", ','},
                                {"semicolon", ';'},
                                {"tab", '\t'},
                                {"bar", '|'},
                                {"space", table::blanks},
                                {"none", table::noDelimiter}}),
      .decimal = characterOf(arguments, "decimal", {{"point", '.'}, {"comma", ','}})};
  if (options.column && options.whole) throw InputError("give -column or -as_image, not both");
  if (masksGaps(arguments)) options.blankIsMissing = true;
  if (arguments.has("blank_lines")) {
    options.blankIsMissing = arguments.choice("blank_lines", {"skip", "missing"}) == "missing";
  }
  return options;
}

}  // namespace

OptionGroup dataOptions() {
  return {
      "Data",
      {{"input", "FILE[:/dataset]",
        "the data z: text, .npy, HDF5, .mat, .mtx, PETSc, PNG, TIFF, JPEG", Option::Kind::path},
       {"column", "NAME|N", "the column of a table; N counts from 1"},
       {"truth_column", "NAME|N", "the same for -truth"},
       {"missing", "mask|error", "mask: NaN and empty cells drop out, and are filled in (error)"},
       {"as_image", "", "read all numeric columns of a table as an image"},
       {"delimiter", "NAME", "comma, semicolon, tab, bar, space or none (detected)"},
       {"decimal", "point|comma", "the decimal mark (detected)"},
       {"blank_lines", "skip|missing", "what a blank row among the values means"}}};
}

Input readData(MPI_Comm comm, const Arguments& arguments, bool mayHaveGaps) {
  ArrayLocation location =
      ArrayLocation::parse(arguments.required("input", "name the file of the data"));
  location.table = tableOptions(arguments);
  if (masksGaps(arguments)) return readInput(comm, location, Missing::allow);
  return readInput(comm, location, mayHaveGaps ? Missing::refuseWithAdvice : Missing::refuse);
}

Array readTruth(MPI_Comm comm, const std::string& text, const Arguments& arguments) {
  if (text.starts_with(phantomPrefix))
    return createPhantom(comm, parseShape(text.substr(phantomPrefix.size()), "-truth phantom:"));
  ArrayLocation location = ArrayLocation::parse(text);
  location.ownDataset = "truth";
  location.table = tableOptions(arguments);
  location.table.column = arguments.find("truth_column");
  location.table.columnOption = "-truth_column";
  return readInput(comm, location).array;
}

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

}  // namespace cosplit::cli
