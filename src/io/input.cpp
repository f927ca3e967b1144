#include "io/input.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/series.hpp"
#include "io/reading_file.hpp"
#include "io/system/hash.hpp"
#include "petsc/comm.hpp"
#include "petsc/exchange.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

constexpr std::int64_t valuesAtOnce = 1 << 20;

void broadcastFacts(MPI_Comm comm, ArrayFacts& facts) {
  const auto all = [&](auto&... members) { (broadcast(comm, members), ...); };
  Geometry& geometry = facts.geometry;
  all(facts.extents, facts.axes, facts.stack, facts.coloured, facts.pictorial, facts.sliceable,
      facts.description, facts.linesWithMissing, facts.positionKind, geometry.spacing,
      geometry.unit, geometry.orientation, geometry.orientedSpacing, geometry.ome, facts.look,
      facts.warning, facts.doubtfulFill);
  std::size_t columns = facts.columnNames.size();
  broadcast(comm, columns);
  facts.columnNames.resize(columns);
  for (std::string& name : facts.columnNames) broadcast(comm, name);
}

// Rank 0 has the source, and sends every rank its rows.
void scatter(ArraySource* source, std::int64_t first, Vec values) {
  MPI_Comm comm = commOf(values);
  const Writing own(values);
  const auto run = [](int rank, std::size_t length) {
    Runs runs;
    runs.add(rank, std::int64_t{0}, static_cast<std::int64_t>(length));
    return runs;
  };
  if (source == nullptr) return Exchange(comm, {}, run(0, own.size()))(nullptr, own.data());
  source->read(first, own);
  const PetscInt* starts = nullptr;
  check(VecGetOwnershipRanges(values, &starts));
  std::vector<double> rows;
  for (int rank = 1; rank < sizeOf(comm); ++rank) {
    rows.resize(static_cast<std::size_t>(starts[rank + 1] - starts[rank]));
    source->read(first + starts[rank], rows);
    Exchange(comm, run(rank, rows.size()), {})(rows.data(), nullptr);
  }
}

}  // namespace

Input::Input(MPI_Comm comm, const ArrayLocation& location, Missing missing, const AxesWish& wish)
    : comm_(comm), name_(location.path.string()), missing_(missing) {
  readingFile(comm, name_, [&] {
    if (rankIn(comm) == 0) open(location);
  });
  if (source_) facts_ = *source_;
  broadcastFacts(comm, facts_);
  readingFile(comm, name_, [&] {
    if (facts_.sliceable && !source_) open(location);
    arrangement_ = Arrangement::settle(facts_, wish);
    checkedSize(arrangement_.without([](char letter, auto) { return letter == 'n'; }).extents);
  });
  if (facts_.sliceable) requireSameFile(comm, name_, source_->extents);
  arrangeSource();
}

void Input::arrangeSource() {
  if (!source_) return;

  // The arrangement may lack the axes of length 1.
  Arrangement all{std::string(facts_.extents.size(), 'n'), facts_.extents};
  auto letter = arrangement_.letters.begin();
  for (std::size_t axis = 0; axis < all.extents.size(); ++axis) {
    if (all.extents == arrangement_.extents || all.extents[axis] > 1) all.letters[axis] = *letter++;
  }
  source_ = rearranged(std::move(source_), all.orderFor());
}

Input::Input(Array array, Arrangement arrangement, ArrayFacts facts, std::string name,
             Missing missing)
    : Input(commOf(array.values), nullptr, std::move(arrangement), std::move(facts),
            std::move(name), missing) {
  single_ = std::move(array);
}

Input::Input(MPI_Comm comm, std::unique_ptr<ArraySource> source, Arrangement arrangement,
             ArrayFacts facts, std::string name, Missing missing)
    : comm_(comm),
      name_(std::move(name)),
      inMemory_(true),
      missing_(missing),
      facts_(std::move(facts)),
      arrangement_(std::move(arrangement)),
      source_(std::move(source)) {
  if (!facts_.sliceable && sizeOf(comm) > 1) anchor_ = createVector(comm, 0);
  arrangeSource();
}

void Input::open(const ArrayLocation& location) {
  source_ = isSeries(location.path) ? openSeries(location)
                                    : openSource(formatOf(location.path), location);
}

void Input::declareMissing(const std::vector<double>& marks) {
  if (marks.empty()) return;
  // The lines would name only the others.
  facts_.linesWithMissing.clear();
  if (source_) source_ = blankedOut(std::move(source_), marks);
  if (single_.values == nullptr) return;
  Array own = createArray(comm_, shape());
  std::ranges::copy(Reading(single_.values), Writing(own.values).begin());
  blankOut(Writing(own.values), marks);
  single_ = std::move(own);
}

// Small items are read many at a time, since they may lie across the order of the file.
void Input::readValues(std::int64_t first, std::span<double> values) {
  const std::int64_t size = shape().size();
  if (items() == 1 || 4 * size > valuesAtOnce) return source_->read(first, values);
  if (first < aheadFirst_ || first + std::ssize(values) > aheadFirst_ + std::ssize(ahead_)) {
    const std::int64_t start = first - first % size;
    std::vector<double> fresh = std::exchange(ahead_, {});
    fresh.resize(static_cast<std::size_t>(
        size * std::min(valuesAtOnce / size, arrangement_.items() - start / size)));
    source_->read(start, fresh);
    ahead_ = std::move(fresh);
    aheadFirst_ = start;
  }
  std::copy_n(ahead_.begin() + (first - aheadFirst_), values.size(), values.begin());
}

Array Input::read(std::size_t index) {
  Array array = createArray(comm_, shape());
  const std::int64_t first = static_cast<std::int64_t>(index) * array.shape.size();
  if (!facts_.sliceable) {
    scatter(source_.get(), first, array.values);
    return array;
  }
  const auto readOwn = [&] {
    const Range own = ownedRange(array.values);
    // Also on a rank without rows, or PETSc would go by a cached norm there and skip a reduction.
    const Writing values(array.values);
    if (own.size() > 0) readValues(first + own.begin, values);
  };
  inMemory_ ? readOwn() : readingFile(comm_, name_, readOwn);
  return array;
}

void Input::describe(const ValueRange& range) {
  std::string details = facts_.description + facts_.look.remark();
  if (arrangement_.named && !inMemory_) details += ", axes " + arrangement_.letters;
  description_ =
      fmt::format("{}: {}{} {} from {:g} to {:g}{} ({})", name_,
                  items() > 1 ? fmt::format("{} items of ", items()) : "", toString(shape()),
                  shape().isSignal() ? "samples" : "values", range.least, range.most,
                  range.missing > 0 ? fmt::format(", {} missing", range.missing) : "", details);
}

void Input::load(bool hashing) {
  ValueRange range;
  if (items() == 1) {
    if (single_.values == nullptr) single_ = read(0);
    source_.reset();
    range = ValueRange::of(single_.values);
    refuseBadValues(single_, range, missing_, name_, facts_.linesWithMissing);
    if (hashing) hash_ = hashOf(single_.values);
    suspected_ = suspectFill(single_, range, facts_.doubtfulFill);
  } else {
    for (std::size_t index = 0; index < items(); ++index) {
      const Array array = read(index);
      const ValueRange own = ValueRange::of(array.values);
      range.add(own);
      itemHashes_ += hashOf(array.values);
      if (suspected_) continue;
      suspected_ = suspectFill(array, own, facts_.doubtfulFill);
      if (suspected_) suspected_->finding.insert(0, fmt::format("in item {}, ", index));
    }
    hash_ = hashOf(itemHashes_);
  }
  describe(range);
}

void Input::requireUnchanged(std::size_t index, const std::string& hash) const {
  if (itemHashes_.compare(index * hash.size(), hash.size(), hash) == 0) return;
  throw SystemError(
      fmt::format("{} has changed during the run; put it back, and run the command again", name_));
}

Array Input::item(std::size_t index) {
  if (items() == 1) return {single_.shape, Vector::share(single_.values)};
  Array array;
  try {
    array = read(index);
  } catch (const InputError& error) {
    // It was read before, so the item is not to blame.
    throw SystemError(error.what());
  }
  requireUnchanged(index, hashOf(array.values));
  refuseBadValues(array, ValueRange::of(array.values), missing_, name_, {});
  return array;
}

void Input::copy(const std::function<void(std::int64_t, std::span<const double>)>& take) {
  const std::int64_t size = shape().size();
  ValueHash hash;
  forEachPiece(*source_, valuesAtOnce, [&](std::int64_t first, std::span<const double> values) {
    take(first, values);
    while (!values.empty()) {
      const auto count =
          static_cast<std::size_t>(std::min(std::ssize(values), size - first % size));
      hash.add(first % size, values.first(count));
      values = values.subspan(count);
      first += static_cast<std::int64_t>(count);
      if (first % size == 0)
        requireUnchanged(static_cast<std::size_t>(first / size - 1),
                         std::exchange(hash, {}).text());
    }
  });
}

Array readArray(MPI_Comm comm, const ArrayLocation& location) {
  Input input(comm, location);
  input.load();
  return input.item();
}

}  // namespace cosplit
