#include "operators/dense/cyclic_matrix.hpp"

#include <algorithm>

#include "cosplit/error.hpp"
#include "operators/dense/lapack.hpp"
#include "petsc/comm.hpp"

namespace cosplit {
namespace {

using namespace lapack;

constexpr int one = 1;
constexpr double unit = 1;
constexpr double zero = 0;

std::vector<std::size_t> dealtTo(int count, int place, int places) {
  std::vector<std::size_t> indices;
  for (int i = 0; i < count; ++i) {
    if (i / CyclicMatrix::blockSize % places == place)
      indices.push_back(static_cast<std::size_t>(i));
  }
  return indices;
}

template <class Container>
int length(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace

ProcessGrid::ProcessGrid(MPI_Comm communicator) : comm(communicator) {
  const int ranks = sizeOf(comm);
  if (ranks == 1) return;
  for (int divisor = 1; divisor * divisor <= ranks; ++divisor) {
    if (ranks % divisor == 0) rows = divisor;
  }
  columns = ranks / rows;
  row = rankIn(comm) / columns;
  column = rankIn(comm) % columns;
  context = handle_ = Csys2blacs_handle(comm);
  Cblacs_gridinit(&context, "Row", rows, columns);
}

ProcessGrid::~ProcessGrid() {
  if (serial()) return;
  Cblacs_gridexit(context);
  Cfree_blacs_system_handle(handle_);
}

CyclicMatrix::CyclicMatrix(std::shared_ptr<const ProcessGrid> grid, std::int64_t rows,
                           std::int64_t columns)
    : grid_(std::move(grid)),
      rows_(static_cast<int>(rows)),
      columns_(static_cast<int>(columns)),
      ownRows_(dealtTo(rows_, grid_->row, grid_->rows)),
      ownColumns_(dealtTo(columns_, grid_->column, grid_->columns)),
      entries_(std::max<std::size_t>(1, ownRows_.size() * ownColumns_.size())) {}

int CyclicMatrix::leading() const {
  return std::max(1, length(ownRows_));
}

std::array<int, 9> CyclicMatrix::descriptor() const {
  return {1, grid_->context, rows_, columns_, blockSize, blockSize, 0, 0, leading()};
}

std::span<double> CyclicMatrix::ownColumn(std::size_t index) {
  return std::span(entries_).subspan(index * ownRows_.size(), ownRows_.size());
}

std::span<const double> CyclicMatrix::ownColumn(std::size_t index) const {
  return std::span(entries_).subspan(index * ownRows_.size(), ownRows_.size());
}

Columns CyclicMatrix::multiply(const Columns& x, bool transposed) const {
  const auto& from = transposed ? ownRows_ : ownColumns_;
  const auto& to = transposed ? ownColumns_ : ownRows_;
  const std::size_t inLength = transposed ? rows() : columns();
  const std::size_t outLength = transposed ? columns() : rows();
  const std::size_t count = x.size() / inLength;
  Columns own;
  for (std::size_t k = 0; k < count && !grid_->serial(); ++k) {
    for (const std::size_t i : from) own.push_back(x[k * inLength + i]);
  }
  const double* input = grid_->serial() ? x.data() : own.data();
  Columns product(to.size() * count);
  if (!from.empty() && !to.empty())
    lapack::multiply(transposed, length(to), static_cast<int>(count), length(from), entries_.data(),
                     leading(), input, 0, product.data());
  if (grid_->serial()) return product;
  Columns result(outLength * count);
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t i = 0; i < to.size(); ++i)
      result[k * outLength + to[i]] = product[k * to.size() + i];
  }
  sumInPlace(grid_->comm, result);
  return result;
}

Columns CyclicMatrix::sandwich(const Columns& x, const Columns& gains) const {
  const std::size_t count = x.size() / rows();
  constexpr std::size_t fewestForProducts = 8;
  if (!grid_->serial() || count >= fewestForProducts) {
    Columns inner = multiply(x, true);
    std::ranges::transform(inner, gains, inner.begin(), std::multiplies());
    return multiply(inner, false);
  }
  // Few vectors are bound by memory, so each panel serves both products while it is in the cache.
  constexpr std::size_t panel = 8;
  Columns result(x.size());
  std::array<double, panel> inner{};
  for (std::size_t first = 0; first < columns(); first += panel) {
    const std::size_t width = std::min(panel, columns() - first);
    const double* block = ownColumn(first).data();
    for (std::size_t k = 0; k < count; ++k) {
      lapack::multiply(true, static_cast<int>(width), 1, rows_, block, rows_, &x[k * rows()], 0,
                       inner.data());
      for (std::size_t i = 0; i < width; ++i) inner[i] *= gains[k * columns() + first + i];
      lapack::multiply(false, rows_, 1, static_cast<int>(width), block, rows_, inner.data(), 1,
                       &result[k * rows()]);
    }
  }
  return result;
}

CyclicMatrix CyclicMatrix::gram(bool transposedFirst) const {
  const int size = transposedFirst ? columns_ : rows_;
  const int depth = transposedFirst ? rows_ : columns_;
  CyclicMatrix product(grid_, size, size);
  if (!grid_->serial()) {
    pdgemm_(transposedFirst ? "T" : "N", transposedFirst ? "N" : "T", &size, &size, &depth, &unit,
            entries_.data(), &one, &one, descriptor().data(), entries_.data(), &one, &one,
            descriptor().data(), &zero, product.entries_.data(), &one, &one,
            product.descriptor().data(), 1, 1);
    return product;
  }
  const int stride = leading();
  lapack::dsyrk_("L", transposedFirst ? "T" : "N", &size, &depth, &unit, entries_.data(), &stride,
                 &zero, product.entries_.data(), &size, 1, 1);
  for (std::size_t j = 0; j < product.rows(); ++j) {
    for (std::size_t i = 0; i < j; ++i) product.ownColumn(j)[i] = product.ownColumn(i)[j];
  }
  return product;
}

bool CyclicMatrix::factorise(double shift, double scale) {
  for (std::size_t j = 0; j < ownColumns_.size(); ++j) {
    const std::span<double> column = ownColumn(j);
    for (std::size_t i = 0; i < column.size(); ++i) {
      column[i] = scale * column[i] + (ownRows_[i] == ownColumns_[j] ? shift : 0);
    }
  }
  int info = 0;
  if (grid_->serial()) {
    dpotrf_("L", &rows_, entries_.data(), &rows_, &info, 1);
  } else {
    pdpotrf_("L", &rows_, entries_.data(), &one, &one, descriptor().data(), &info, 1);
  }
  return !anyOver(grid_->comm, info != 0);
}

void CyclicMatrix::solveFactorised(Columns& x) const {
  if (grid_->serial()) {
    for (const char* mode : {"N", "T"})
      lapack::dtrsv_("L", mode, "N", &rows_, entries_.data(), &rows_, x.data(), &one, 1, 1, 1);
    return;
  }
  CyclicMatrix side(grid_, rows_, 1);
  const std::size_t owned = side.ownColumns_.size() * ownRows_.size();
  for (std::size_t i = 0; i < owned; ++i) side.entries_[i] = x[ownRows_[i]];
  int info = 0;
  pdpotrs_("L", &rows_, &one, entries_.data(), &one, &one, descriptor().data(),
           side.entries_.data(), &one, &one, side.descriptor().data(), &info, 1);
  std::ranges::fill(x, 0.0);
  for (std::size_t i = 0; i < owned; ++i) x[ownRows_[i]] = side.entries_[i];
  sumInPlace(grid_->comm, x);
}

std::vector<double> CyclicMatrix::diagonalise() {
  // pdsyevd gives wrong eigenvectors for a matrix of a single block, which rank 0 holds whole
  // anyway.
  const bool onOneRank = grid_->serial() || rows_ <= blockSize;
  std::vector<double> values(rows());
  std::vector<double> vectors(onOneRank ? 0 : entries_.size());
  std::vector<double> work(1);
  std::vector<int> indices(1);
  int info = 0;
  const auto call = [&](int workSize, int indexSize) {
    if (!onOneRank) {
      pdsyevd_("V", "L", &rows_, entries_.data(), &one, &one, descriptor().data(), values.data(),
               vectors.data(), &one, &one, descriptor().data(), work.data(), &workSize,
               indices.data(), &indexSize, &info, 1, 1);
    } else if (rankIn(grid_->comm) == 0) {
      dsyevd_("V", "L", &rows_, entries_.data(), &rows_, values.data(), work.data(), &workSize,
              indices.data(), &indexSize, &info, 1, 1);
    }
  };
  call(-1, -1);
  // pdsyevd forgets in its answer what the back transformation of small matrices needs.
  work.resize(static_cast<std::size_t>(work[0]) +
              (2 * rows() + 2 * std::size_t{blockSize}) * blockSize);
  indices.resize(static_cast<std::size_t>(indices[0]));
  call(length(work), length(indices));
  if (anyOver(grid_->comm, info != 0)) throw Error("the eigendecomposition of the operator failed");
  if (!onOneRank) entries_ = std::move(vectors);
  broadcast(grid_->comm, values);
  return values;
}

}  // namespace cosplit
