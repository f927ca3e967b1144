// Denoises a signal in memory, then sweeps a model of its own over the same data.
// Try: mpirun -n 2 own_sweep -half 0, and then the same without -half, which computes the rest.
#include <cmath>
#include <cosplit/cosplit.hpp>
#include <cstdio>

namespace {

using namespace cosplit;

template <class Map>
void mapEntries(Vec x, Vec out, Map map) {
  const Reading from(x);
  const Writing to(out);
  for (std::size_t i = 0; i < to.size(); ++i) to[i] = map(from[i]);
}

// Minimises ½‖x − z‖² + χ·Σ μ·log cosh(x_i/μ), a smooth pull towards 0.
class Shrinkage final : public Model {
 public:
  explicit Shrinkage(Vec data) : data_(Vector::share(data)) {}

  [[nodiscard]] Problem at(Penalty penalty) const override {
    Vec z = data_;
    const auto towardsData = [z](double tau, Vec x, Vec out) {
      check(VecAXPBYPCZ(out, 1 / (1 + tau), tau / (1 + tau), 0, x, z));
    };
    const auto pull = [penalty](Vec x, Vec out) {
      mapEntries(x, out, [&](double value) { return penalty.chi * std::tanh(value / penalty.mu); });
    };
    return makeProblem(
        makeTerm(
            {.resolvent = towardsData, .cocoercivity = 1, .monotonicity = 1, .gradient = true}),
        makeTerm({.apply = pull, .cocoercivity = penalty.mu / penalty.chi, .gradient = true}), z);
  }

 private:
  Vector data_;
};

Vector noisySteps(PetscInt length) {
  Array signal = createArray(PETSC_COMM_WORLD, {length});
  PetscInt index = 0;
  check(VecGetOwnershipRange(signal.values, &index, nullptr));
  for (double& value : Writing(signal.values)) {
    value = (index % 100 < 50 ? 0 : 3) + 0.3 * std::sin(1e3 * index * index);
    ++index;
  }
  return std::move(signal.values);
}

Spreading spreadingFromOptions() {
  PetscInt task = 0;
  PetscBool given = PETSC_FALSE;
  check(PetscOptionsGetInt(nullptr, nullptr, "-half", &task, &given));
  if (given == PETSC_FALSE) return {};
  return {.task = Task{static_cast<std::size_t>(task), 2}};
}

bool run() {
  const Vector z = noisySteps(400);
  const Job denoising(PETSC_COMM_WORLD,
                      {.input = {.values = z}, .grid = {.chi = {0.7}, .mu = {1e-3}}});
  const Solution denoised = denoising.solve();
  check(PetscPrintf(PETSC_COMM_WORLD, "denoised by %s on the %s path, to within %.1e\n",
                    denoised.solver.c_str(), denoised.fused ? "tuned" : "plain",
                    denoised.outcome.errorBound));

  JobSpec spec{.input = {.values = z},
               .grid = {.chi = {0.1, 0.3, 1}, .mu = {0.1, 1}},
               .output = {.file = "own_sweep.h5"}};
  spec.model = {"log cosh",
                [](const Array& data) { return std::make_shared<Shrinkage>(data.values); }};
  spec.setFromOptions();
  const SweepResult result = sweep(PETSC_COMM_WORLD, spec, spreadingFromOptions());
  check(PetscPrintf(PETSC_COMM_WORLD, "computed %zu of %zu points\n", result.computed,
                    result.points.size()));
  return converged(denoised.outcome.reason) && result.converged;
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  bool solved = false;
  try {
    solved = run();
  } catch (const std::exception& error) {
    PetscCall(PetscFPrintf(PETSC_COMM_WORLD, stderr, "%s\n", error.what()));
  }
  PetscCall(PetscFinalize());
  return solved ? 0 : 1;
}
