#include "operators/dense/dense_forward.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cosplit/error.hpp"
#include "operators/random.hpp"
#include "petsc/comm.hpp"
#include "petsc/memory.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// Whether the eigensystem reproduces the Gram matrix on a random vector: another operator's or a
// damaged one does not.
bool fits(const Eigensystem& system, const CyclicMatrix& transposed, bool wide) {
  Columns probe(system.values.size());
  const Random random(0, Random::Stream::probe);
  for (std::size_t i = 0; i < probe.size(); ++i)
    probe[i] = random.normal(static_cast<std::int64_t>(i));
  const Columns expected = transposed.multiply(transposed.multiply(probe, !wide), wide);
  const Columns found = system.vectors.sandwich(probe, system.values);
  double miss = 0;
  for (std::size_t i = 0; i < probe.size(); ++i)
    miss += (found[i] - expected[i]) * (found[i] - expected[i]);
  // By chance the probe may all but miss the largest eigenvalue, which rounding goes by.
  const double largest = std::ranges::max(system.values);
  const double scale =
      std::inner_product(expected.begin(), expected.end(), expected.begin(), largest * largest);
  return !anyOver(transposed.grid()->comm, !(miss <= 1e-26 * scale));
}

std::unique_ptr<GramInverse> invert(const CyclicMatrix& transposed, bool wide,
                                    const DenseOptions& options) {
  if (!options.manySolves) return inverseByCholesky(transposed.gram(wide));
  const auto size = static_cast<std::int64_t>(std::min(transposed.rows(), transposed.columns()));
  if (options.cache.load) {
    std::optional<Eigensystem> kept = options.cache.load(transposed.grid(), size);
    if (kept && fits(*kept, transposed, wide)) return inverseByEigensystem(std::move(*kept));
  }
  Eigensystem system{{}, transposed.gram(wide)};
  system.values = system.vectors.diagonalise();
  // A wrong eigensystem would certify false solutions.
  if (!fits(system, transposed, wide)) {
    throw Error(
        "LAPACK or ScaLAPACK returned a wrong eigendecomposition; try another -ranks_per_job");
  }
  if (options.cache.save) options.cache.save(system);
  return inverseByEigensystem(std::move(system));
}

// A wide A is inverted through AAᵀ, which is the smaller Gram matrix.
class DenseForward final : public Forward {
 public:
  DenseForward(CyclicMatrix transposed, std::int64_t localRows, std::int64_t localColumns,
               const DenseOptions& options)
      : transposed_(std::make_shared<CyclicMatrix>(std::move(transposed))),
        wide_(transposed_->columns() < transposed_->rows()),
        inverse_(invert(*transposed_, wide_, options)) {
    matrix = createShell(
        transposed_->grid()->comm, localRows, localColumns,
        [t = transposed_](Vec x, Vec out) { setFromWhole(out, t->multiply(whole(x), true)); },
        [t = transposed_](Vec y, Vec out) { setFromWhole(out, t->multiply(whole(y), false)); });
    spectrum = {wide_ ? 0 : inverse_->spectrum.lowest, inverse_->spectrum.highest};
    const auto size = static_cast<double>(std::min(transposed_->rows(), transposed_->columns()));
    roundoff =
        8 +
        2 * std::sqrt(static_cast<double>(std::max(transposed_->rows(), transposed_->columns())));
    gramCost = solveCost = 1 + size / 10;
    batchSize = options.manySolves ? 64 : 1;
  }

  void gram(Vec x, Vec out) override { setFromWhole(out, answer({GramFilter{}, whole(x)})); }

  void solve(double shift, double scale, Vec b, Vec out, InnerSolve& /*inner*/) override {
    setFromWhole(out, answer({GramFilter{shift, scale}, whole(b)}));
  }

  double misfit(Vec x, Vec z) override {
    const Columns image = answer({std::nullopt, whole(x)});
    const double* own = image.data() + ownedRange(z).begin;
    double sum = 0;
    for (const double value : Reading(z)) sum += std::pow(*own++ - value, 2);
    return sumOver(commOf(z), sum);
  }

  RowSums rowSums() override {
    const CyclicMatrix& t = *transposed_;
    double largest = 0;
    for (std::size_t j = 0; j < t.ownColumns().size(); ++j) {
      for (const double value : t.ownColumn(j)) largest = std::max(largest, std::abs(value));
    }
    const ExactSummands summands(maxOver(t.grid()->comm, largest), static_cast<double>(t.rows()));
    std::vector<double> both(2 * t.columns());
    const std::span<double> high = std::span(both).first(t.columns());
    const std::span<double> low = std::span(both).last(t.columns());
    for (std::size_t j = 0; j < t.ownColumns().size(); ++j) {
      const std::size_t row = t.ownColumns()[j];
      for (const double value : t.ownColumn(j)) summands.add(value, high[row], low[row]);
    }
    sumInPlace(t.grid()->comm, both);
    RowSums sums{createImage(matrix), createImage(matrix)};
    setFromWhole(sums.high, high);
    setFromWhole(sums.low, low);
    return sums;
  }

  void rehearse(bool rehearsing) override { rehearsing_ = rehearsing; }

  void runBatch() override {
    answered_ = std::exchange(asked_, {});
    const auto products =
        std::ranges::partition(answered_, [](const Request& r) { return r.filter.has_value(); });
    compute({answered_.begin(), products.begin()});
    compute(products);
  }

 private:
  struct Request {
    /// Without one it asks for A·input.
    std::optional<GramFilter> filter;
    Columns input;
    Columns output{};
  };

  // An answer from the batch is found by its question, so one that was not foreseen is still right.
  Columns answer(Request request) {
    if (rehearsing_) {
      asked_.push_back(request);
      return Columns(request.filter ? transposed_->rows() : transposed_->columns());
    }
    for (const Request& known : answered_) {
      if (known.filter == request.filter && known.input == request.input) return known.output;
    }
    compute({&request, 1});
    return std::move(request.output);
  }

  Columns filterWide(const Columns& x, std::vector<GramFilter> filters) {
    // Woodbury: (s + cAᵀA)⁻¹x = (x − cAᵀ(s + cAAᵀ)⁻¹Ax)/s.
    const Columns image = transposed_->multiply(x, true);
    Columns inner = inverse_->apply(image, filters);
    const std::size_t rows = transposed_->columns();
    for (std::size_t i = 0; i < inner.size(); ++i) {
      if (filters[i / rows].scale == 0) inner[i] = image[i];
    }
    Columns result = transposed_->multiply(inner, false);
    for (std::size_t i = 0; i < result.size(); ++i) {
      const GramFilter& filter = filters[i / transposed_->rows()];
      if (filter.scale != 0) result[i] = (x[i] - filter.scale * result[i]) / filter.shift;
    }
    return result;
  }

  // Requests of one kind, as columns of one product.
  void compute(std::span<Request> requests) {
    if (requests.empty()) return;
    Columns inputs;
    std::vector<GramFilter> filters;
    for (const Request& request : requests) {
      inputs.insert(inputs.end(), request.input.begin(), request.input.end());
      if (request.filter) filters.push_back(*request.filter);
    }
    Columns outputs;
    if (filters.empty()) {
      outputs = transposed_->multiply(inputs, true);
    } else {
      outputs = wide_ ? filterWide(inputs, filters) : inverse_->apply(inputs, filters);
    }
    const auto length = std::ssize(outputs) / std::ssize(requests);
    auto next = outputs.begin();
    for (Request& request : requests) {
      request.output.assign(next, next + length);
      next += length;
    }
  }

  std::shared_ptr<const CyclicMatrix> transposed_;
  bool wide_;
  std::unique_ptr<GramInverse> inverse_;
  bool rehearsing_ = false;
  std::vector<Request> asked_;
  std::vector<Request> answered_;
};

}  // namespace

DenseSize denseSizeOf(std::int64_t rows, std::int64_t columns, bool manySolves) {
  const auto size = static_cast<double>(std::min(rows, columns));
  return {static_cast<double>(rows) * static_cast<double>(columns),
          (manySolves ? 4 : 2) * size * size};
}

CyclicMatrix allocateTransposed(MPI_Comm comm, std::int64_t rows, std::int64_t columns,
                                const DenseOptions& options) {
  const DenseSize size = denseSizeOf(rows, columns, options.manySolves);
  const std::string what =
      fmt::format("a dense operator of {}x{}, with its factors,", rows, columns);
  agree(comm, [&] {
    requireMemory((size.entries + size.factors) * sizeof(double) / sizeOf(comm),
                  sizeOf(comm) > 1 ? "each rank's share of " + what : what,
                  "spread it over more nodes, or use a sparse operator");
    // LAPACK and ScaLAPACK count a rank's entries and workspace in 32 bits.
    if (std::max(size.entries, size.factors) / sizeOf(comm) > 2e9) {
      throw InputError(what +
                       " has more entries than LAPACK can index; give each point more ranks");
    }
  });
  return {std::make_shared<ProcessGrid>(comm), columns, rows};
}

void fillGaussian(CyclicMatrix& transposed, std::uint64_t seed) {
  const Random random(seed, Random::Stream::matrix);
  const double scale = 1 / (std::sqrt(transposed.rows()) + std::sqrt(transposed.columns()));
  for (std::size_t j = 0; j < transposed.ownColumns().size(); ++j) {
    const std::size_t first = transposed.ownColumns()[j] * transposed.rows();
    std::ranges::transform(
        transposed.ownRows(), transposed.ownColumn(j).begin(),
        [&](std::size_t i) { return scale * random.normal(static_cast<std::int64_t>(first + i)); });
  }
}

std::shared_ptr<Forward> createDenseForward(CyclicMatrix transposed, std::int64_t localRows,
                                            std::int64_t localColumns,
                                            const DenseOptions& options) {
  return std::make_shared<DenseForward>(std::move(transposed), localRows, localColumns, options);
}

}  // namespace cosplit
