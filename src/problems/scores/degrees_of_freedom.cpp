#include "problems/scores/degrees_of_freedom.hpp"

#include <algorithm>
#include <cmath>

#include "arrays/neighbours.hpp"
#include "operators/random.hpp"
#include "petsc/comm.hpp"
#include "petsc/conjugate_gradients.hpp"
#include "petsc/relay.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

// Think of H as springs: of stiffness w from each sample to the ground, and of 1/ε between
// neighbours in the quadratic zone. (H⁻¹)_nn is one over the stiffness that sample n feels: its
// own, that of the chain on its left, and that of the chain on its right.
double signalDegreesOfFreedom(MPI_Comm comm, const kernels::taut::String& share,
                              std::span<const double> x) {
  const std::optional<double> previous =
      fromRankBefore(comm, x.empty() ? std::nullopt : std::optional(x.back()));
  // Across the edge before sample n, of what one side feels of itself and all beyond.
  const auto passedOn = [&](std::size_t n, double felt) {
    const double compliance = share.complianceAt(static_cast<std::ptrdiff_t>(n));
    const double step = std::abs(x[n] - (n > 0 ? x[n - 1] : previous.value_or(unbounded)));
    const bool joined =
        step <= compliance * share.bound + 2 * PETSC_MACHINE_EPSILON * std::abs(x[n]);
    return joined ? felt / (1 + compliance * felt) : 0;
  };
  const auto weightAt = [&](std::size_t n) {
    return share.weightAt(static_cast<std::ptrdiff_t>(n));
  };

  std::vector<double> left(x.size());
  relay(comm, Towards::lastRank, 0.0, [&](double felt) {
    for (std::size_t n = 0; n < x.size(); ++n) left[n] = felt = weightAt(n) + passedOn(n, felt);
    return felt;
  });
  double trace = 0;
  relay(comm, Towards::firstRank, 0.0, [&](double right) {
    for (std::size_t n = x.size(); n-- > 0;) {
      trace += weightAt(n) / (left[n] + right);
      right = passedOn(n, weightAt(n) + right);
    }
    return right;
  });
  return sumOver(comm, trace);
}

double orthonormalDegreesOfFreedom(Vec solution, const Analysis& analysis, Penalty penalty) {
  const Vector image = imageUnder(analysis.matrix, solution);
  const Reading coefficients(image);
  const Reading weights(analysis.weights != nullptr ? analysis.weights : image);
  // A coefficient that was set to 0 comes back from two transforms as a rounding error.
  const double rounding = 64 * PETSC_MACHINE_EPSILON * norm(solution) /
                          std::sqrt(static_cast<double>(sizeOf(solution)));
  double trace = 0;
  for (std::size_t j = 0; j < weights.size(); ++j) {
    const double weight = analysis.weights != nullptr ? weights[j] : 1;
    const double stiffness = penalty.chi * weight * weight;
    const bool quadratic = weight * (std::abs(coefficients[j]) - rounding) <= penalty.mu;
    trace += quadratic && stiffness > 0 ? penalty.mu / (penalty.mu + stiffness) : 1;
  }
  return sumOver(commOf(solution), trace);
}

double probedDegreesOfFreedom(Vec solution, const Analysis& analysis, Penalty penalty,
                              double epsilon) {
  const Vector slopes = imageUnder(analysis.matrix, solution);
  const Vector field = duplicate(slopes);
  const std::size_t components = analysis.groupSize;
  const Matrix hessian = createSquareShell(solution, [&](Vec x, Vec out) {
    check(MatMult(analysis.matrix, x, field));
    {
      const Reading d(slopes);
      const Writing e(field);
      for (std::size_t i = 0; i < e.size(); i += components) {
        double squared = 0;
        double along = 0;
        for (std::size_t k = i; k < i + components; ++k) {
          squared += d[k] * d[k];
          along += d[k] * e[k];
        }
        // Past the knee the penalty has no curvature along the gradient itself.
        const double length = std::sqrt(squared);
        const double share = length > penalty.mu ? along / squared : 0;
        const double curvature = penalty.chi / std::max(length, penalty.mu);
        for (std::size_t k = i; k < i + components; ++k)
          e[k] = curvature * (e[k] - share * d[k]) + epsilon * e[k];
      }
    }
    check(MatMultTransposeAdd(analysis.matrix, field, x, out));
  });
  const auto solver = createConjugateGradients(hessian, PCNONE);
  // The error of ⟨b, H⁻¹b⟩ is at most the square of the residual.
  check(KSPSetTolerances(solver, 3e-3, 0, PETSC_DEFAULT, 100'000));

  // One probe of a large image averages over enough pixels.
  const std::int64_t size = sizeOf(solution);
  const std::int64_t probes = std::clamp<std::int64_t>((1 << 16) / size, 1, 64);
  const Random random(0, Random::Stream::probe);
  const Vector probe = duplicate(solution);
  const Vector response = duplicate(solution);
  double trace = 0;
  for (std::int64_t k = 0; k < probes; ++k) {
    random.setSigns(probe, k * size);
    check(KSPSolve(solver, probe, response));
    trace += dot(probe, response);
  }
  return trace / static_cast<double>(probes);
}

}  // namespace cosplit
