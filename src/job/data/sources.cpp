#include "job/data/sources.hpp"

#include <fmt/format.h>

#include "cosplit/error.hpp"
#include "io/formats/series.hpp"
#include "job/options/codecs.hpp"
#include "petsc/vectors.hpp"
#include "problems/synthetic.hpp"

namespace cosplit {
namespace {

std::string lettersWithout(std::string letters, std::string_view dropped) {
  std::erase_if(letters, [&](char letter) { return dropped.find(letter) != dropped.npos; });
  return letters;
}

// The likely axes of an array beside the data: those of the data, or of one of its items.
AxesWish axesLike(const Input& data) {
  const Arrangement& own = data.arrangement();
  if (!own.named) return {};
  const std::string squeezed = own.without([](char, auto extent) { return extent == 1; }).letters;
  return {.likely = {own.letters, squeezed, lettersWithout(squeezed, "n")},
          .overridden = data.facts().axes,
          .pictorial = data.facts().pictorial};
}

ArrayLocation locationOf(const ArraySpec& array, const JobSpec& spec) {
  ArrayLocation location = ArrayLocation::parse(array.file);
  const TableSpec& table = spec.table;
  location.table = {.column = array.column,
                    .whole = table.asImage,
                    .delimiter = table.delimiter,
                    .decimal = table.decimal,
                    .blankIsMissing = table.blankIsMissing};
  if (std::error_code absent; array.file == spec.input.file ||
                              std::filesystem::equivalent(array.file, spec.input.file, absent)) {
    location.table.header = table.header;
    location.table.inRows = table.row.has_value();
    location.table.rowColumns = table.rowColumns;
  }
  if (spec.fit.masksGaps) location.table.blankIsMissing = table.blankIsMissing.value_or(true);
  // A row without a position is no sample.
  if (spec.positions.empty() && spec.positions.column) location.table.blankIsMissing = false;
  return location;
}

}  // namespace

Sources::Sources(MPI_Comm group, const JobSpec& spec) : group_(group), spec_(spec) {
  const auto bringArray = [&](const ArraySpec& array, const std::string& option) {
    if (array.values != nullptr) arrays_.try_emplace(option, group, array, option, spec);
  };
  const auto bringMatrix = [&](const MatrixSpec& matrix, const std::string& option) {
    if (matrix.values != nullptr)
      matrices_.emplace(option, MatrixInput(group, matrix.values, option));
  };
  bringArray(spec.input, "-input");
  bringArray(spec.truth, "-truth");
  bringArray(spec.weights, "-weights");
  bringArray(spec.positions, "-x_column");
  if (const auto* blur = std::get_if<Blur>(&spec.fit.forward))
    bringArray(blur->kernel, "-operator");
  if (const auto* matrix = std::get_if<MatrixSpec>(&spec.fit.forward))
    bringMatrix(*matrix, "-operator");
  bringMatrix(spec.prior.matrix, "-prior");
  bringMatrix(spec.equation.a, "-matrix_a");
  bringMatrix(spec.equation.b, "-matrix_b");
}

Input Sources::array(const ArraySpec& spec, const std::string& option, ArrayLocation location,
                     Missing missing, const AxesWish& wish) {
  if (spec.values == nullptr) {
    const std::string letters = wish.likely.empty() ? wish.given : wish.likely.front();
    const std::string across =
        isSeries(location.path) && !letters.empty() ? letters.substr(1) : letters;
    if (across.size() > 1)
      (across.back() == 'n' ? location.table.items : location.table.whole) = true;
    location.table.infinities = letters.find('n') != std::string::npos;
    location.onePlane = across == "yx" || across == "yxc";
    location.axesGiven = !letters.empty();
    return {group_, location, missing, wish};
  }
  return arrays_.extract(option).mapped().open(missing, wish);
}

Input Sources::input() {
  const Missing refusal =
      spec_.problem == ProblemKind::equation ? Missing::refuse : Missing::refuseWithAdvice;
  ArrayLocation location = locationOf(spec_.input, spec_);
  if (spec_.table.row) {
    location.table.column = spec_.table.row;
    location.table.columnOption = "-row";
  }
  for (const ArraySpec* other : {&spec_.weights, &spec_.positions}) {
    if (other->empty() && other->column) location.table.takenColumns.push_back(*other->column);
  }
  // Every other column of a batch is an item.
  for (const ArraySpec* other : {&spec_.truth, &spec_.weights}) {
    std::error_code absent;
    if (spec_.axes.ends_with('n') && other->column &&
        std::filesystem::equivalent(other->file, location.path, absent))
      location.table.takenColumns.push_back(*other->column);
  }
  Input data = array(spec_.input, "-input", location,
                     spec_.fit.masksGaps ? Missing::allow : refusal, {.given = spec_.axes});
  data.declareMissing(spec_.missingValues);
  return data;
}

ArrayLocation Sources::besideInput(ArraySpec array) const {
  if (array.empty()) array.file = spec_.input.file;
  return locationOf(array, spec_);
}

std::optional<Input> Sources::weights(const Input& data) {
  if (spec_.weights.empty() && !spec_.weights.column) return std::nullopt;
  ArrayLocation location = besideInput(spec_.weights);
  location.ownDataset = "weights";
  location.table.columnOption = "-weights_column";
  return array(spec_.weights, "-weights", location,
               spec_.fit.masksGaps ? Missing::allow : Missing::refuseWithAdvice,
               spec_.weights.column ? AxesWish{} : axesLike(data));
}

std::optional<Input> Sources::positions() {
  if (spec_.positions.empty() && !spec_.positions.column) return std::nullopt;
  ArrayLocation location = besideInput(spec_.positions);
  location.ownDataset = "position";
  location.table.columnOption = "-x_column";
  location.table.positions = location.table.column.has_value();
  location.table.dateOrder = spec_.table.dateOrder;
  return array(spec_.positions, "-x_column", location, Missing::refuse);
}

Input Sources::truth(const Input* data) {
  const std::string& text = spec_.truth.file;
  if (text.starts_with(phantomPrefix)) {
    const Shape shape = parseShape(text.substr(phantomPrefix.size()), "-truth phantom:");
    return {createPhantom(group_, shape),
            Arrangement::of(shape),
            {.extents = shape.extents(), .description = "in memory"},
            text,
            Missing::refuse};
  }
  ArrayLocation location = locationOf(spec_.truth, spec_);
  location.ownDataset = "truth";
  location.table.columnOption = "-truth_column";
  AxesWish wish{.given = spec_.axes};
  if (data != nullptr) wish = spec_.truth.column ? AxesWish{} : axesLike(*data);
  if (spec_.fit.shape && spec_.fit.shape->isVolume()) wish.likely.emplace_back("zyx");
  return array(spec_.truth, "-truth", location, Missing::refuse, wish);
}

// A kernel with two axes blurs each slice of a volume.
Input Sources::kernel(const Blur& blur, const Input& data) {
  ArrayLocation location = ArrayLocation::parse(blur.kernel.file);
  location.table.whole = true;
  AxesWish wish{.pictorial = data.facts().pictorial};
  if (data.shape().isVolume()) {
    const std::string letters = data.arrangement().letters;
    wish.likely = {lettersWithout(letters, "nc"), lettersWithout(letters, "ncz")};
  } else if (data.arrangement().named && !data.shape().isSignal()) {
    const Arrangement plane = data.arrangement().without(
        [](char letter, auto extent) { return letter < 'x' || extent == 1; });
    wish.likely = {plane.orderFor().front() == 0 ? "yx" : "xy"};
  }
  Input input = array(blur.kernel, "-operator", location, Missing::refuse, wish);
  if (input.shape().channels > 1 || input.items() > 1) {
    throw InputError(
        fmt::format("{}: a blur kernel must be grey, and a single one",
                    blur.kernel.values != nullptr ? "-operator" : location.path.string()));
  }
  input.load();
  return input;
}

MatrixInput Sources::matrix(const MatrixSpec& spec, const std::string& option) {
  if (spec.values != nullptr) return std::move(matrices_.at(option));
  if (spec.file.empty()) throw InputError(option + " is missing; name its file");
  return {group_, ArrayLocation::parse(spec.file)};
}

}  // namespace cosplit
