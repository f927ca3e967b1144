#include "job/sources.hpp"

#include <fmt/core.h>

#include <numeric>

#include "cosplit/error.hpp"
#include "job/codecs.hpp"
#include "petsc/comm.hpp"
#include "petsc/gather.hpp"
#include "petsc/vectors.hpp"
#include "problems/synthetic.hpp"

namespace cosplit {
namespace {

// With whole rows on each rank of the group. Values that lie so already are not copied.
Array broughtTo(MPI_Comm group, const ArraySpec& spec, const std::string& option) {
  if (!spec.file.empty())
    throw InputError(option + " has both a file and values in memory; give one");
  const Shape given = spec.shape.value_or(Shape{sizeOf(spec.values)});
  if (given.size() != sizeOf(spec.values)) {
    throw InputError(fmt::format("{} has {} values, but the shape {}", option, sizeOf(spec.values),
                                 toString(given)));
  }
  const Shape shape = Shape::ofVolume(given.slices, given.rows, given.columns, given.channels);
  const Range rows = shareOf(shape.allRows(), rankIn(group), sizeOf(group));
  int relation = MPI_UNEQUAL;
  check(MPI_Comm_compare(group, commOf(spec.values), &relation));
  const bool fits = (relation == MPI_IDENT || relation == MPI_CONGRUENT) &&
                    ownedRange(spec.values).size() == rows.size() * shape.rowSize();
  if (!anyOver(commOf(spec.values), !fits)) return {shape, Vector::share(spec.values)};

  Array array = createArray(group, shape);
  std::vector<PetscInt> places(localSizeOf(array.values));
  std::iota(places.begin(), places.end(), static_cast<PetscInt>(ownedRange(array.values).begin));
  Gather(spec.values, places).fetch(Reading(spec.values).data(), Writing(array.values).data());
  return array;
}

ArrayLocation locationOf(const ArraySpec& array, const JobSpec& spec) {
  ArrayLocation location = ArrayLocation::parse(array.file);
  const TableSpec& table = spec.table;
  location.table = {.column = array.column,
                    .whole = table.asImage,
                    .delimiter = table.delimiter,
                    .decimal = table.decimal,
                    .blankIsMissing = table.blankIsMissing};
  if (spec.fit.masksGaps) location.table.blankIsMissing = table.blankIsMissing.value_or(true);
  // A row without a position is no sample.
  if (spec.positions.empty() && spec.positions.column) location.table.blankIsMissing = false;
  return location;
}

}  // namespace

Sources::Sources(MPI_Comm group, const JobSpec& spec) : group_(group), spec_(spec) {
  const auto bringArray = [&](const ArraySpec& array, const std::string& option) {
    if (array.values != nullptr) arrays_.emplace(option, broughtTo(group, array, option));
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
  bringMatrix(spec.equation.a, "-matrix_a");
  bringMatrix(spec.equation.b, "-matrix_b");
}

Input Sources::array(const ArraySpec& spec, const std::string& option,
                     const ArrayLocation& location, Missing missing) {
  if (spec.values == nullptr) return readInput(group_, location, missing);
  Input input = adoptInput(std::move(arrays_.at(option)), option, missing);
  if (spec.shape) input.extents = {spec.shape->rows, spec.shape->columns};
  return input;
}

Input Sources::input() {
  const Missing refusal =
      spec_.problem == ProblemKind::equation ? Missing::refuse : Missing::refuseWithAdvice;
  ArrayLocation location = locationOf(spec_.input, spec_);
  for (const ArraySpec* other : {&spec_.weights, &spec_.positions}) {
    if (other->empty() && other->column) location.table.takenColumns.push_back(*other->column);
  }
  return array(spec_.input, "-input", location, spec_.fit.masksGaps ? Missing::allow : refusal);
}

ArrayLocation Sources::besideInput(ArraySpec array) const {
  if (array.empty()) array.file = spec_.input.file;
  return locationOf(array, spec_);
}

std::optional<Input> Sources::weights() {
  if (spec_.weights.empty() && !spec_.weights.column) return std::nullopt;
  ArrayLocation location = besideInput(spec_.weights);
  location.ownDataset = "weights";
  location.table.columnOption = "-weights_column";
  return array(spec_.weights, "-weights", location,
               spec_.fit.masksGaps ? Missing::allow : Missing::refuseWithAdvice);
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

Array Sources::truth() {
  const std::string& text = spec_.truth.file;
  if (text.starts_with(phantomPrefix))
    return createPhantom(group_, parseShape(text.substr(phantomPrefix.size()), "-truth phantom:"));
  ArrayLocation location = locationOf(spec_.truth, spec_);
  location.ownDataset = "truth";
  location.table.columnOption = "-truth_column";
  return array(spec_.truth, "-truth", location, Missing::refuse).array;
}

Input Sources::kernel(const Blur& blur) {
  ArrayLocation location = ArrayLocation::parse(blur.kernel.file);
  location.table.whole = true;
  Input input = array(blur.kernel, "-operator", location, Missing::refuse);
  if (input.array.shape.channels > 1)
    throw InputError(fmt::format("{}: a blur kernel must be grey", blur.kernel.values != nullptr
                                                                       ? "-operator"
                                                                       : location.path.string()));
  return input;
}

MatrixInput Sources::matrix(const MatrixSpec& spec, const std::string& option) {
  if (spec.values != nullptr) return std::move(matrices_.at(option));
  if (spec.file.empty()) throw InputError(option + " is missing; name its file");
  return {group_, ArrayLocation::parse(spec.file)};
}

}  // namespace cosplit
