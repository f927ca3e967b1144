#include "peers.hpp"

#include <petsctao.h>

#include <algorithm>

#include "measure.hpp"
#include "petsc/vectors.hpp"

namespace cosplit::benchmark {
namespace {

struct Race {
  const Objective& objective;
  const std::function<void(Vec, Mat)>& hessian;
  Vec solution;
  double error;
  double limit;
  double start = MPI_Wtime();
  bool arrived = false;
};

PetscErrorCode evaluate(Tao /*tao*/, Vec x, PetscReal* value, Vec gradient, void* race) {
  *value = static_cast<Race*>(race)->objective(Reading(x), Writing(gradient));
  return static_cast<PetscErrorCode>(0);
}

PetscErrorCode assemble(Tao /*tao*/, Vec x, Mat hessian, Mat /*same*/, void* race) {
  PetscCall(MatZeroEntries(hessian));
  static_cast<Race*>(race)->hessian(x, hessian);
  PetscCall(MatAssemblyBegin(hessian, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(hessian, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode judge(Tao tao, void* context) {
  Race& race = *static_cast<Race*>(context);
  const double now = MPI_Wtime();
  Vec x = nullptr;
  PetscCall(TaoGetSolution(tao, &x));
  race.arrived = distance(x, race.solution) <= race.error;
  const bool over = race.arrived || now - race.start > race.limit;
  race.start += MPI_Wtime() - now;
  return TaoSetConvergedReason(tao, over ? TAO_CONVERGED_USER : TAO_CONTINUE_ITERATING);
}

}  // namespace

void raceTao(const Objective& objective, const std::function<void(Vec, Mat)>& hessian,
             PetscInt bandwidth, Vec start, Vec solution, double error) {
  double best = 60;
  for (const char* method : {"cg", "lmvm", "bqnls", "nls", "ntr"}) {
    const Vector x = copyOf(start);
    const auto size = static_cast<PetscInt>(sizeOf(x));
    Matrix matrix;
    check(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, bandwidth, nullptr, matrix.receive()));
    Race race{objective, hessian, solution, error, best};
    Handle<Tao, TaoDestroy> tao;
    check(TaoCreate(PETSC_COMM_WORLD, tao.receive()));
    check(TaoSetType(tao, method));
    check(TaoSetSolution(tao, x));
    check(TaoSetObjectiveAndGradient(tao, nullptr, evaluate, &race));
    if (method[0] == 'n') check(TaoSetHessian(tao, matrix, matrix, assemble, &race));
    check(TaoSetConvergenceTest(tao, judge, &race));
    check(TaoSetMaximumFunctionEvaluations(tao, 100'000'000));
    check(TaoSetFromOptions(tao));
    check(TaoSolve(tao));
    const double seconds = MPI_Wtime() - race.start;
    print(std::string(race.arrived ? "tao_" : "unfinished_") + method, seconds);
    print(std::string("error_") + method, distance(x, solution) / norm(solution));
    if (race.arrived) best = std::min(best, seconds);
  }
}

Vector timeSolve(const std::string& name, const std::function<Problem()>& problem, double tolerance,
                 bool history) {
  Split split(PETSC_COMM_WORLD);
  Problem iterated = problem();
  iterated.direct = nullptr;
  split.setProblem(std::move(iterated));
  split.setTolerances({tolerance});
  if (history) split.setHistory(Schedule::thinning());
  Vector solution = duplicate(split.problem().start);
  double best = INFINITY;
  for (int repeat = 0; repeat < 5; ++repeat)
    best = std::min(best, secondsOf([&] { split.solve(solution); }));
  print(name, best);
  return solution;
}

}  // namespace cosplit::benchmark
