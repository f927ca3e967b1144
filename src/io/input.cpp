#include "io/input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/formats/formats.hpp"
#include "io/hdf5/id.hpp"
#include "io/system/hash.hpp"
#include "petsc/comm.hpp"
#include "petsc/memory.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// Rank 0 has the source, and sends every rank its rows.
void scatter(ArraySource* source, Vec values) {
  MPI_Comm comm = commOf(values);
  const Writing own(values);
  if (source == nullptr) {
    check(MPI_Recv(own.data(), static_cast<int>(own.size()), MPI_DOUBLE, 0, 0, comm,
                   MPI_STATUS_IGNORE));
    return;
  }
  source->read(0, own);
  const PetscInt* starts = nullptr;
  check(VecGetOwnershipRanges(values, &starts));
  std::vector<double> rows;
  for (int rank = 1; rank < sizeOf(comm); ++rank) {
    rows.resize(static_cast<std::size_t>(starts[rank + 1] - starts[rank]));
    source->read(starts[rank], rows);
    check(MPI_Send(rows.data(), static_cast<int>(rows.size()), MPI_DOUBLE, rank, 0, comm));
  }
}

struct Survey {
  double least = INFINITY;
  double most = -HUGE_VAL;
  std::int64_t missing = 0;
};

Survey survey(Vec values) {
  const auto add = [](Survey& sum, const Survey& more) {
    sum = {std::min(sum.least, more.least), std::max(sum.most, more.most),
           sum.missing + more.missing};
  };
  // Several at once, because each comparison waits for the one before it.
  std::array<Survey, 4> parts;
  const Reading own(values);
  for (std::size_t i = 0; i < own.size(); i += parts.size()) {
    for (std::size_t k = 0; k < parts.size() && i + k < own.size(); ++k) {
      add(parts[k], {own[i + k], own[i + k], std::isnan(own[i + k]) ? 1 : 0});
    }
  }
  Survey local;
  for (const Survey& part : parts) add(local, part);
  MPI_Comm comm = commOf(values);
  const double least = minOver(comm, local.least);
  const double most = maxOver(comm, local.most);
  return {least, most, sumOver(comm, local.missing)};
}

std::string firstPlaceOf(const Array& array, bool (*isIt)(double)) {
  const Reading values(array.values);
  const auto found = std::ranges::find_if(values, isIt);
  const auto own = static_cast<double>(ownedRange(array.values).begin + (found - values.begin()));
  const auto index = static_cast<std::int64_t>(
      minOver(commOf(array.values), found == values.end() ? INFINITY : own));
  const Shape& shape = array.shape;
  if (shape.isSignal()) return fmt::format("index {} (from 0)", index);
  return fmt::format("row {}, column {} (from 0)", index / shape.rowSize(),
                     index % shape.rowSize() / shape.channels);
}

std::string listLines(std::vector<std::int64_t> lines) {
  constexpr std::size_t mostListed = 10;
  if (lines.size() == 1) return fmt::format("line {}", lines[0]);
  const std::size_t count = lines.size();
  const std::string last = count > mostListed ? fmt::format("{} more", count - mostListed)
                                              : std::to_string(lines.back());
  lines.resize(std::min(count - 1, mostListed));
  return fmt::format("lines {} and {}", fmt::join(lines, ", "), last);
}

void refuseBadValues(const Input& input, const Survey& found,
                     const std::vector<std::int64_t>& lines, const Path& path, Missing missing) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format("{}: {}", path.string(), cause));
  };
  if (found.missing == input.array.shape.size()) refuse("every value is missing");
  if (std::isinf(found.least) || std::isinf(found.most)) {
    refuse(fmt::format("the value at {} is infinite; correct it",
                       firstPlaceOf(input.array, [](double v) { return std::isinf(v); })));
  }
  if (found.missing == 0 || missing == Missing::allow) return;
  const bool one = found.missing == 1;
  const std::string where =
      lines.empty() ? fmt::format("{}at {}", one ? "" : "the first ",
                                  firstPlaceOf(input.array, [](double v) { return std::isnan(v); }))
                    : "on " + listLines(lines);
  refuse(fmt::format(
      "{} {} missing (empty, NA or NaN), {}; correct the file{}", found.missing,
      one ? "value is" : "values are", where,
      missing == Missing::refuseWithAdvice ? ", or add -missing mask to fill in gaps" : ""));
}

void examine(Input& input, const std::vector<std::int64_t>& lines, const Path& path,
             Missing missing) {
  const Survey found = survey(input.array.values);
  refuseBadValues(input, found, lines, path, missing);
  const Shape& shape = input.array.shape;
  input.description = fmt::format(
      "{}: {} {} from {:g} to {:g}{} ({})", path.string(), toString(shape),
      shape.isSignal() ? "samples" : "values", found.least, found.most,
      found.missing > 0 ? fmt::format(", {} missing", found.missing) : "", input.description);
}

}  // namespace

void readingFile(MPI_Comm comm, const Path& path, const std::function<void()>& work) {
  agree(comm, [&] {
    requireReadable(path);
    const h5::Quiet quiet;
    try {
      work();
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", path.string(), error.what()));
    } catch (const h5::Failure& failure) {
      throw InputError(
          fmt::format("{}: it is damaged or cut short ({})", path.string(), failure.what()));
    }
  });
}

Input adoptInput(Array array, const std::string& name, Missing missing) {
  const Shape shape = array.shape;
  Input input{std::move(array), shape.extents(), "", "in memory"};
  examine(input, {}, name, missing);
  return input;
}

void requireSameFile(MPI_Comm comm, const Path& path, const std::vector<std::int64_t>& extents) {
  if (sizeOf(comm) == 1) return;
  std::string seen;
  readingFile(comm, path, [&] {
    // Reading all of it on every rank would undo the reading in slices.
    constexpr std::size_t pieces = 16;
    constexpr std::size_t pieceSize = 4096;
    const MappedFile file(path);
    const std::string_view bytes = file.bytes();
    seen = fmt::format("{} {}", bytes.size(), fmt::join(extents, "x"));
    const std::size_t last = bytes.size() - std::min(bytes.size(), pieceSize);
    for (std::size_t piece = 0; piece <= pieces; ++piece)
      seen += hashOf(bytes.substr(last * piece / pieces, pieceSize));
  });
  if (!sameOver(comm, seen)) {
    throw InputError(
        fmt::format("{}: the ranks see different files by this name; wait until it is written, or "
                    "put it on a shared file system",
                    path.string()));
  }
}

Input readInput(MPI_Comm comm, const ArrayLocation& location, Missing missing) {
  std::unique_ptr<ArraySource> source;
  bool sliceable = false;
  readingFile(comm, location.path, [&] {
    const Format& format = formatOf(location.path);
    sliceable = format.sliceable;
    if (!sliceable && rankIn(comm) != 0) return;
    source = openSource(format, location);
    requireRoomFor(checkedSize(source->extents), sizeOf(comm));
  });

  if (anyOver(comm, sliceable))
    requireSameFile(comm, location.path, source ? source->extents : std::vector<std::int64_t>());

  Input input;
  std::vector<std::int64_t> lines;
  if (source) {
    input.extents = source->extents;
    input.description = source->description;
    input.columnName = source->columnName;
    input.positionKind = source->positionKind;
    lines = source->linesWithMissing;
  }
  broadcast(comm, input.extents);
  broadcast(comm, input.description);
  broadcast(comm, input.columnName);
  broadcast(comm, input.positionKind);
  broadcast(comm, lines);
  input.array = createArray(comm, Shape::ofExtents(input.extents));
  Vec values = input.array.values;
  if (sliceable) {
    readingFile(comm, location.path,
                [&] { source->read(ownedRange(values).begin, Writing(values)); });
  } else {
    scatter(source.get(), values);
  }

  examine(input, lines, location.path, missing);
  return input;
}

}  // namespace cosplit
