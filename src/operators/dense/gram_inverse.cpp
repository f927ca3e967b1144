#include "operators/dense/gram_inverse.hpp"

#include <algorithm>
#include <limits>

#include "cosplit/error.hpp"
#include "operators/spectrum/eigenvalue.hpp"
#include "operators/spectrum/threshold.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// Forming and decomposing G moves its eigenvalues by a small multiple of n·ε·‖G‖.
Spectrum allowingForRounding(double lowest, double highest, std::size_t size) {
  const double slack =
      4 * static_cast<double>(size) * std::numeric_limits<double>::epsilon() * highest;
  return usable({lowest - slack, highest + slack});
}

class SpectralInverse final : public GramInverse {
 public:
  explicit SpectralInverse(Eigensystem system) : system_(std::move(system)) {
    for (double& value : system_.values) value = std::max(value, 0.0);
    spectrum =
        allowingForRounding(system_.values.front(), system_.values.back(), system_.values.size());
  }

  Columns apply(const Columns& x, std::span<const GramFilter> filters) override {
    Columns gains;
    gains.reserve(x.size());
    for (const GramFilter& filter : filters) {
      for (const double value : system_.values) gains.push_back(filter.gain(value));
    }
    return system_.vectors.sandwich(x, gains);
  }

 private:
  Eigensystem system_;
};

class CholeskyInverse final : public GramInverse {
 public:
  explicit CholeskyInverse(CyclicMatrix gram) : gram_(std::move(gram)), factor_(gram_) {
    const Vector model =
        createEvenVector(gram_.grid()->comm, static_cast<std::int64_t>(gram_.rows()));
    const auto largestOf = [&](GramFilter filter) {
      return largestEigenvalue(
          model, [&](Vec x, Vec out) { setFromWhole(out, applyOne(whole(x), filter)); });
    };
    const Ritz top = largestOf({});
    if (top.converged && top.value == 0) return;
    const double highest = provenHighest(upperEstimate(top));
    // The shift makes a singular G factorisable, and is too small to hide a usable eigenvalue.
    const double shift = 1e-9 * highest;
    const Ritz inverse = largestOf({shift, 1});
    const double lowest = inverse.converged ? 1 / upperEstimate(inverse) - shift : highest;
    spectrum = allowingForRounding(provenLowest(lowest, highest), highest, gram_.rows());
  }

  Columns apply(const Columns& x, std::span<const GramFilter> filters) override {
    Columns result;
    auto first = x.begin();
    for (const GramFilter& filter : filters) {
      const auto last = first + static_cast<std::ptrdiff_t>(gram_.rows());
      std::ranges::copy(applyOne({std::exchange(first, last), last}, filter),
                        std::back_inserter(result));
    }
    return result;
  }

 private:
  // False unless shift·I + scale·G is positive definite.
  bool factorise(double shift, double scale) {
    factor_ = gram_;
    factorised_ = {};
    return factor_.factorise(shift, scale);
  }

  // An estimate nearly always passes at once.
  double provenHighest(double estimate) {
    while (!factorise(estimate * (1 + 1e-9), -1)) estimate *= 1.1;
    return estimate * (1 + 1e-9);
  }

  double provenLowest(double estimate, double highest) {
    const auto holds = [&](double t) { return factorise(-t, 1); };
    const double least = 1e-6 * highest;
    estimate -= 1e-13 * highest;
    if (estimate < least) return 0;
    return holds(estimate) ? estimate : largestThatHolds(holds, {0, least, estimate, 0.1});
  }

  Columns applyOne(Columns x, GramFilter filter) {
    if (filter.scale == 0) return gram_.multiply(x, true);
    if (filter != factorised_) {
      if (!factorise(filter.shift, filter.scale)) {
        throw Error(
            "the step is too long for a Cholesky factorisation of this operator; add -ridge");
      }
      factorised_ = filter;
    }
    factor_.solveFactorised(x);
    return x;
  }

  CyclicMatrix gram_;
  CyclicMatrix factor_;
  GramFilter factorised_;
};

}  // namespace

std::unique_ptr<GramInverse> inverseByEigensystem(Eigensystem system) {
  return std::make_unique<SpectralInverse>(std::move(system));
}

std::unique_ptr<GramInverse> inverseByCholesky(CyclicMatrix gram) {
  return std::make_unique<CholeskyInverse>(std::move(gram));
}

}  // namespace cosplit
