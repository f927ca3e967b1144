#include "problems/degrees_of_freedom.hpp"

#include <petscksp.h>

#include <algorithm>
#include <cmath>

#include "operators/random.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

Vector imageUnder(Mat matrix, Vec x) {
  Vector image = createImage(matrix);
  check(MatMult(matrix, x, image));
  return image;
}

}  // namespace

// Think of H as springs: of stiffness 1 from each sample to the ground, and of χ/4μ between
// neighbours in the quadratic zone. (H⁻¹)_nn is one over the stiffness that sample n feels: its
// own, that of the chain on its left, and that of the chain on its right.
double signalDegreesOfFreedom(Vec solution, Mat differences, Penalty penalty) {
  MPI_Comm comm = commOf(solution);
  const int before = rankIn(comm) > 0 ? rankIn(comm) - 1 : MPI_PROC_NULL;
  const int after = rankIn(comm) + 1 < sizeOf(comm) ? rankIn(comm) + 1 : MPI_PROC_NULL;
  const Vector image = imageUnder(differences, solution);
  const Reading steps(image);
  const double spring = penalty.chi / (4 * penalty.mu);
  // Across the pair (n, n + 1), of what one side feels of itself and all beyond.
  const auto passedOn = [&](std::size_t n, double felt) {
    return n < steps.size() && std::abs(steps[n]) <= penalty.mu ? spring * felt / (spring + felt)
                                                                : 0;
  };

  std::vector<double> left(localSizeOf(solution) + 1);
  check(MPI_Recv(left.data(), 1, MPI_DOUBLE, before, 0, comm, MPI_STATUS_IGNORE));
  for (std::size_t n = 0; n + 1 < left.size(); ++n) left[n + 1] = passedOn(n, 1 + left[n]);
  check(MPI_Send(&left.back(), 1, MPI_DOUBLE, after, 0, comm));

  double felt = 0;
  double trace = 0;
  check(MPI_Recv(&felt, 1, MPI_DOUBLE, after, 0, comm, MPI_STATUS_IGNORE));
  for (std::size_t n = left.size() - 1; n-- > 0;) {
    felt = 1 + passedOn(n, felt);
    trace += 1 / (felt + left[n]);
  }
  check(MPI_Send(&felt, 1, MPI_DOUBLE, before, 0, comm));
  return sumOver(comm, trace);
}

double waveletDegreesOfFreedom(Vec solution, const Analysis& wavelet, Penalty penalty) {
  const Vector image = imageUnder(wavelet.matrix, solution);
  const Reading coefficients(image);
  const Reading weights(wavelet.weights);
  double trace = 0;
  for (std::size_t j = 0; j < weights.size(); ++j) {
    const bool quadratic = std::abs(weights[j] * coefficients[j]) <= penalty.mu;
    trace += quadratic ? 1 / (1 + penalty.chi * weights[j] * weights[j] / penalty.mu) : 1;
  }
  return sumOver(commOf(solution), trace);
}

double variationDegreesOfFreedom(Vec solution, Gradient& gradient, Penalty penalty,
                                 double epsilon) {
  const Vector slopes = imageUnder(gradient.matrix(), solution);
  const std::size_t components = gradient.components();
  const Matrix hessian = createSquareShell(solution, [&](Vec x, Vec out) {
    check(MatMult(gradient.matrix(), x, gradient.field()));
    {
      const Reading d(slopes);
      const Writing e(gradient.field());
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
    check(MatMultTransposeAdd(gradient.matrix(), gradient.field(), x, out));
  });
  Handle<KSP, KSPDestroy> solver;
  PC preconditioner = nullptr;
  check(KSPCreate(commOf(solution), solver.receive()));
  check(KSPSetOperators(solver, hessian, hessian));
  check(KSPSetType(solver, KSPCG));
  check(KSPGetPC(solver, &preconditioner));
  check(PCSetType(preconditioner, PCNONE));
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
    std::int64_t index = k * size + ownedRange(probe).begin;
    for (double& entry : Writing(probe)) entry = random.uniform(index++) < 0.5 ? -1 : 1;
    check(KSPSolve(solver, probe, response));
    trace += dot(probe, response);
  }
  return trace / static_cast<double>(probes);
}

}  // namespace cosplit
