#include "problems/models/repair.hpp"

#include "petsc/comm.hpp"
#include "petsc/conjugate_gradients.hpp"
#include "petsc/shell.hpp"

namespace cosplit {

Vector forcesAgainstPrior(const GridObjective& scene, const Duals& duals) {
  Vector forces = scene.backProjected(duals.r);
  if (duals.b != nullptr) combine(forces, 1, forces, 1, duals.b);
  return forces;
}

void cancelSums(const GridObjective& scene, Duals& duals) {
  const PeriodicGrid& grid = scene.grid();
  std::vector<double> ofBox(grid.channels());
  if (duals.b != nullptr) {
    const Reading b(duals.b);
    grid.forEachPixel(scene.domain, [&](std::size_t i, std::size_t line, std::size_t) {
      ofBox[line % ofBox.size()] += b[i];
    });
    sumInPlace(grid.comm(), ofBox);
  }
  for (std::size_t channel = 0; channel < ofBox.size(); ++channel) {
    GridObjective::Levels unit(ofBox.size());
    unit[channel] = 1;
    const Vector seen = scene.imageOfLevels(unit);
    const Vector direction = copyOf(seen);
    scene.loss->weigh(direction);
    if (const double effect = dot(direction, seen); effect > 0)
      combine(duals.r, 1, duals.r, -(dot(duals.r, seen) + ofBox[channel]) / effect, direction);
  }
}

void cancelByDifferences(const GridObjective& scene, Transform& cosines, Vec forces, Vec u) {
  const Differences& differences = *scene.differences;
  const Vector potential = copyOf(forces);
  differences.addTransposed(u, potential);
  const std::vector<double> down = cosines.laplacianDown(differences.factors());
  const double scale = cosines.normalisation();
  cosines.filter(potential, potential, [&](std::size_t strip, std::size_t, double* columns) {
    for (std::size_t index = 0; index < cosines.columnsOf(strip); ++index) {
      const double across = cosines.laplacianAcross(strip, index, differences.factors());
      double* column = columns + index * cosines.pitch();
      column[0] *= across > 0 ? scale / across : 0;
      for (std::size_t i = 1; i < down.size(); ++i) column[i] *= scale / (down[i] + across);
    }
  });
  const std::size_t width = scene.grid().width();
  const Writing all(u);
  differences.forEachLine(potential, [&](std::size_t line, const double* field) {
    const Differences::Lines masks = differences.masks(line);
    double* own = &all[line * differences.components() * width];
    for (std::size_t k = 0; k < differences.components(); ++k) {
      for (std::size_t i = 0; i < width; ++i)
        own[k * width + i] -= masks[k][i] * field[k * width + i];
    }
  });
}

void cancelFreeCoefficients(const GridObjective& scene, const CanvasWavelet& prior,
                            double negligible, Duals& duals) {
  constexpr PetscInt mostIterations = 500;
  const auto changeOf = [&](Vec coefficients) {
    const Vector pixels = prior.synthesised(coefficients);
    if (scene.mirror) scene.mirror->extend(pixels);
    Vector change = scene.imageOf(pixels);
    scene.loss->weigh(change);
    return change;
  };
  const Vector left = prior.freeCoefficients(forcesAgainstPrior(scene, duals));
  const Matrix normal = createSquareShell(left, [&](Vec coefficients, Vec out) {
    check(VecCopy(prior.freeCoefficients(scene.backProjected(changeOf(coefficients))), out));
  });
  const auto solver = createConjugateGradients(normal, PCNONE);
  check(KSPSetTolerances(solver, 0, negligible, 1e12, mostIterations));
  const Vector amounts = duplicate(left);
  check(KSPSolve(solver, left, amounts));
  combine(duals.r, 1, duals.r, -1, changeOf(amounts));
}

}  // namespace cosplit
