#include "job/data/lent_array.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "cosplit/error.hpp"
#include "io/formats/lent.hpp"
#include "job/options/codecs.hpp"
#include "petsc/comm.hpp"
#include "petsc/gather.hpp"
#include "petsc/vectors.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

// Axes of length 1 are kept, because a kernel needs them.
Arrangement arrangementOf(const ArraySpec& spec) {
  const Shape shape =
      spec.shape.value_or(Shape{1, sizeOf(spec.values) / std::max<std::int64_t>(1, spec.items)});
  return {"nzyxc",
          {spec.items, shape.slices, shape.rows, shape.columns, shape.channels},
          {std::vector<double>(5)}};
}

// With whole rows on each rank of the group, or a batch on its first rank. Values that lie so
// already are not copied.
Vector broughtTo(MPI_Comm group, const ArraySpec& spec, const std::string& option) {
  const Arrangement given = arrangementOf(spec);
  const Shape shape = given.shape();
  if (checkedSize(given.extents) != sizeOf(spec.values)) {
    throw InputError(fmt::format("{} has {} values, but {}the shape {}", option,
                                 sizeOf(spec.values),
                                 spec.items != 1 ? fmt::format("{} items of ", spec.items) : "",
                                 toString(spec.shape.value_or(shape))));
  }
  std::int64_t own =
      shareOf(shape.allRows(), rankIn(group), sizeOf(group)).size() * shape.rowSize();
  if (spec.items > 1) own = rankIn(group) == 0 ? sizeOf(spec.values) : 0;
  int relation = MPI_UNEQUAL;
  check(MPI_Comm_compare(group, commOf(spec.values), &relation));
  const bool fits =
      (relation == MPI_IDENT || relation == MPI_CONGRUENT) && ownedRange(spec.values).size() == own;
  if (!anyOver(commOf(spec.values), !fits)) return Vector::share(spec.values);

  Vector values = createVector(group, own);
  std::vector<PetscInt> places(localSizeOf(values));
  std::iota(places.begin(), places.end(), static_cast<PetscInt>(ownedRange(values).begin));
  Gather(spec.values, places).fetch(Reading(spec.values).data(), Writing(values).data());
  return values;
}

bool liesInRows(const Arrangement& arrangement) {
  const auto isSingle = [](char, std::int64_t extent) { return extent == 1; };
  return arrangement.items() == 1 &&
         std::ranges::is_sorted(arrangement.without(isSingle).orderFor());
}

Vector wholeOnEachRank(Vec values) {
  Handle<VecScatter, VecScatterDestroy> scatter;
  Vector whole;
  check(VecScatterCreateToAll(values, scatter.receive(), whole.receive()));
  check(VecScatterBegin(scatter, values, whole, INSERT_VALUES, SCATTER_FORWARD));
  check(VecScatterEnd(scatter, values, whole, INSERT_VALUES, SCATTER_FORWARD));
  return whole;
}

// A view, which keeps `whole` alive.
Vector ownRowsOf(Vec whole, const Shape& shape, MPI_Comm group) {
  const Range rows = shareOf(shape.allRows(), rankIn(group), sizeOf(group));
  auto* first = const_cast<double*>(Reading(whole).data()) + rows.begin * shape.rowSize();
  Vector view = viewOf(group, {first, static_cast<std::size_t>(rows.size() * shape.rowSize())});
  check(PetscObjectCompose(reinterpret_cast<PetscObject>(Vec{view}), "whole",
                           reinterpret_cast<PetscObject>(whole)));
  return view;
}

}  // namespace

ArraySpec& arrayNamed(JobSpec& spec, std::string_view name) {
  if (name == "input") return spec.input;
  if (name == "truth") return spec.truth;
  if (name == "weights") return spec.weights;
  if (name == "x_column") return spec.positions;
  if (name == "kernel") return spec.fit.forward.emplace<Blur>().kernel;
  throw InputError("an array is input, truth, weights, x_column or kernel, not " + inQuotes(name));
}

MatrixSpec& matrixNamed(JobSpec& spec, std::string_view name) {
  if (name == "operator") return spec.fit.forward.emplace<MatrixSpec>();
  if (name == "prior") {
    spec.set("prior", fmt::format("matrix:{}", shownInMemory));
    return spec.prior.matrix;
  }
  if (name == "matrix_a") return spec.equation.a;
  if (name == "matrix_b") return spec.equation.b;
  throw InputError("a matrix is operator, prior, matrix_a or matrix_b, not " + inQuotes(name));
}

LentArray::LentArray(MPI_Comm group, const ArraySpec& array, std::string option, const JobSpec& job)
    : group_(group),
      array_(array),
      option_(std::move(option)),
      facts_{.extents = array.extents,
             .sliceable = true,
             .description = "in memory",
             .columnNames = array.names,
             .positionKind = positionKindOf(array.kind)} {
  if (!array.file.empty())
    throw InputError(option_ + " has both a file and values in memory; give one");
  if (array.extents.empty()) {
    brought_ = broughtTo(group, array, option_);
    return;
  }
  if (std::ranges::min(array.extents) < 1) throw InputError(option_ + " is empty");
  if (checkedCount(array.extents) != sizeOf(array.values)) {
    throw InputError(fmt::format("{} has {} values, but the shape {}", option_,
                                 sizeOf(array.values), fmt::join(array.extents, "x")));
  }
  if (sizeOf(commOf(array.values)) == 1) {
    whole_ = Vector::share(array.values);
    return;
  }
  // Only an array like the data is known by now to have its axes.
  if (array.extents == job.input.extents && option_ != "-operator") {
    if (const Arrangement axes = settle({.given = job.axes}); liesInRows(axes)) {
      brought_ = broughtTo(group, {.values = array.values, .shape = axes.shape()}, option_);
      return;
    }
  }
  whole_ = wholeOnEachRank(array.values);
}

Arrangement LentArray::settle(const AxesWish& wish) const {
  try {
    return Arrangement::settle(facts_, wish);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", option_, error.what()));
  }
}

Input LentArray::open(Missing missing, const AxesWish& wish) {
  const Arrangement axes = array_.extents.empty() ? arrangementOf(array_) : settle(wish);
  if (array_.extents.empty()) facts_.extents = axes.extents;
  if (whole_ != nullptr && liesInRows(axes)) brought_ = ownRowsOf(whole_, axes.shape(), group_);
  if (brought_ != nullptr && axes.items() == 1)
    return {{axes.shape(), std::move(brought_)}, axes, facts_, option_, missing};
  // Only rank 0 has a batch that was brought.
  facts_.sliceable = brought_ == nullptr;
  Vector& values = facts_.sliceable ? whole_ : brought_;
  std::unique_ptr<ArraySource> source;
  if (facts_.sliceable || rankIn(group_) == 0) source = sourceOf(std::move(values), facts_);
  return {group_, std::move(source), axes, facts_, option_, missing};
}

}  // namespace cosplit
