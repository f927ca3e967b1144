#include "io/matrix_input.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "cosplit/error.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/lent.hpp"
#include "io/formats/sparse.hpp"
#include "io/reading_file.hpp"
#include "io/system/hash.hpp"
#include "petsc/comm.hpp"
#include "petsc/matrices.hpp"
#include "petsc/memory.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

void requireFinite(std::span<const double> entries) {
  if (std::ranges::all_of(entries, [](double entry) { return std::abs(entry) <= 1e60; })) return;
  throw InputError("an entry of the matrix is missing, NaN, infinite or beyond 1e60; correct it");
}

SparseEntries nonzerosOf(Mat whole, const Extents& extents) {
  SparseEntries entries(extents[0], extents[1]);
  forEachRow(whole, [&](PetscInt row, auto places, auto values) {
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (values[k] != 0) entries.add(row, places[k], values[k]);
    }
  });
  return entries;
}

SparseEntries nonzerosOf(ArraySource& source) {
  SparseEntries entries(source.extents[0], source.extents[1]);
  requireMemory(32 * static_cast<double>(checkedSize(source.extents)), "this dense matrix",
                "save it as a sparse one");
  std::vector<double> row(static_cast<std::size_t>(source.extents[1]));
  for (std::int64_t i = 0; i < source.extents[0]; ++i) {
    source.read(i * std::ssize(row), row);
    for (std::size_t j = 0; j < row.size(); ++j) {
      if (row[j] != 0) entries.add(i, static_cast<std::int64_t>(j), row[j]);
    }
  }
  return entries;
}

}  // namespace

MatrixInput::MatrixInput(MPI_Comm comm, ArrayLocation location)
    : comm_(comm), location_(std::move(location)) {
  location_.table.whole = true;
  readingFile(comm, location_.path, [&] {
    if (rankIn(comm) != 0) return;
    source_ = openSource(formatOf(location_.path), location_);
    extents_ = source_->extents;
    sparse_ = source_->sparse() != nullptr;
    if (extents_.size() != 2)
      throw InputError(fmt::format("its array of {} is not a matrix", shape()));
    if (!sparse_) checkedSize(extents_);
  });
  broadcast(comm, extents_);
  broadcast(comm, sparse_);
}

MatrixInput::MatrixInput(MPI_Comm comm, Mat matrix, const std::string& name)
    : comm_(comm), location_{name}, sparse_(true) {
  if (isShell(matrix))
    throw InputError(name + " needs a matrix with entries; for a shell, write a Model");
  extents_ = {sizeOf(createImage(matrix)), sizeOf(createArgument(matrix))};
  PetscBool dense = PETSC_FALSE;
  check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(matrix), MATSEQDENSE, &dense));
  if (dense == PETSC_TRUE) {
    sparse_ = false;
    dense_ = Matrix::share(matrix);
    if (rankIn(comm) == 0) source_ = sourceOfDense(matrix);
  }
  const Matrix whole = sparse_ ? gatheredIf(rankIn(comm) == 0, sparseCopyOf(matrix)) : Matrix();
  hashInMemory_ = fromRoot(comm, [&] {
    SparseEntries entries = sparse_ ? nonzerosOf(whole, extents_) : nonzerosOf(*source_);
    std::string hash = hashOf(hashOfNumbers(entries.rows) + hashOfNumbers(entries.columns) +
                              hashOfNumbers(entries.values));
    if (sparse_) source_ = sourceOf(std::move(entries), "in memory");
    return hash;
  });
}

void MatrixInput::reading(const std::function<void()>& work) const {
  hashInMemory_ ? agree(comm_, work) : readingFile(comm_, location_.path, work);
}

std::string MatrixInput::shape() const {
  return fmt::format("{}", fmt::join(extents_, "x"));
}

std::string MatrixInput::description() const {
  return fmt::format("{}: a matrix of {} ({})", location_.path.string(), shape(),
                     source_ ? source_->description : "");
}

std::string MatrixInput::hash() const {
  if (hashInMemory_) return *hashInMemory_;
  return fromRoot(comm_, [&] {
    return hashOf(hashOf(MappedFile(location_.path).bytes()) + source_->description);
  });
}

std::string MatrixInput::hashOfEntries() const {
  ValueHash hash;
  const auto add = [&](std::int64_t place, double value) {
    if (value != 0) hash.add(place, {&value, 1});
  };
  reading([&] {
    if (!source_) return;
    if (const SparseEntries* entries = source_->sparse()) {
      for (std::size_t k = 0; k < entries->values.size(); ++k)
        add(entries->rows[k] * columns() + entries->columns[k], entries->values[k]);
      return;
    }
    forEachPiece(*source_, 1 << 16, [&](std::int64_t first, std::span<const double> values) {
      for (const double value : values) add(first++, value);
    });
  });
  broadcast(comm_, hash.sum);
  return hashOf(shape() + hash.text());
}

Matrix MatrixInput::assemble(std::int64_t localRows, std::int64_t localColumns) {
  SparseEntries entries(rows(), columns());
  const auto collect = [&] {
    if (!source_) return;
    entries = sparse_ ? std::move(*source_->sparse()) : nonzerosOf(*source_);
    requireFinite(entries.values);
    // Shifts and factorisations need every diagonal entry to be stored.
    for (std::int64_t i = 0; i < rows() && rows() == columns(); ++i) entries.add(i, i, 0);
  };
  reading(collect);
  Matrix matrix;
  check(MatCreate(comm_, matrix.receive()));
  check(MatSetSizes(matrix, static_cast<PetscInt>(localRows), static_cast<PetscInt>(localColumns),
                    PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetType(matrix, MATAIJ));
  check(MatSetPreallocationCOO(matrix, std::ssize(entries.values), entries.rows.data(),
                               entries.columns.data()));
  check(MatSetValuesCOO(matrix, entries.values.data(), ADD_VALUES));
  return matrix;
}

void MatrixInput::readTransposed(CyclicMatrix& transposed) {
  std::unique_ptr<ArraySource> own;
  reading([&] {
    if (source_) return;
    own =
        dense_ != nullptr ? sourceOfDense(dense_) : openSource(formatOf(location_.path), location_);
  });
  ArraySource& source = own ? *own : *source_;
  if (dense_ == nullptr) requireSameFile(comm_, location_.path, source.extents);
  reading([&] {
    const std::vector<std::size_t>& ownRows = transposed.ownColumns();
    const std::size_t width = transposed.rows();
    std::vector<double> block;
    for (std::size_t first = 0; first < ownRows.size(); first += CyclicMatrix::blockSize) {
      const std::size_t count =
          std::min<std::size_t>(CyclicMatrix::blockSize, ownRows.size() - first);
      block.resize(count * width);
      source.read(static_cast<std::int64_t>(ownRows[first] * width), block);
      requireFinite(block);
      for (std::size_t i = 0; i < count; ++i) {
        std::ranges::transform(transposed.ownRows(), transposed.ownColumn(first + i).begin(),
                               [&](std::size_t j) { return block[i * width + j]; });
      }
    }
  });
}

}  // namespace cosplit
