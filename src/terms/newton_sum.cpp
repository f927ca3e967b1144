#include "terms/newton_sum.hpp"

#include <petscsnes.h>

#include <algorithm>

#include "petsc/failure.hpp"
#include "petsc/options.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

class NewtonSum final : public Term {
 public:
  NewtonSum(Term& a, Term& b)
      : Term({.monotonicity = a.traits().monotonicity, .hasResolvent = true}), a_(a), b_(b) {}

  void resolvent(double tau, Vec x, Vec out) override {
    solverFor(x);
    tau_ = tau;
    centre_ = x;
    const double coercivity = 1 + tau * traits().monotonicity;
    // What rounding leaves of the equation, which no iteration can remove.
    const double lipschitz = 1 / a_.traits().cocoercivity + 1 / b_.traits().cocoercivity;
    const double floor = PETSC_MACHINE_EPSILON * (1 + tau * lipschitz) * norm(x);
    // The difference quotients of SNES take the unknown to be about 1 in size.
    evaluate(x, residual_);
    unit_ = std::max(norm(x), norm(residual_) / (1 + tau * lipschitz));
    if (unit_ == 0) unit_ = 1;
    check(SNESSetTolerances(solver_, std::max(accuracy_ * coercivity, floor) / unit_, 1e-15, 0, 500,
                            100'000'000));
    combine(out, 1 / unit_, x, 0, x);
    check(SNESSolve(solver_, nullptr, out));
    check(VecScale(out, unit_));
    evaluate(out, residual_);
    error_ = (norm(residual_) + floor) / coercivity;
  }

  void setOptionsPrefix(const InnerPrefix& prefix) override { outerPrefix_ = prefix.outer; }
  void requestAccuracy(double error) override { accuracy_ = error; }
  [[nodiscard]] double resolventError() const override { return error_; }

  SNES solverFor(Vec model) {
    if (solver_ == nullptr) setUp(model);
    return solver_;
  }

 private:
  // y + τ(Ay + By) − x
  void evaluate(Vec y, Vec out) {
    a_.apply(y, out);
    b_.apply(y, work_);
    combine(out, tau_, out, tau_, work_);
    combine(work_, 1, y, -1, centre_);
    combine(out, 1, out, 1, work_);
  }

  void evaluateInUnits(Vec scaled, Vec out) {
    combine(point_, unit_, scaled, 0, scaled);
    evaluate(point_, out);
    check(VecScale(out, 1 / unit_));
  }

  static PetscErrorCode callback(SNES /*solver*/, Vec y, Vec out, void* self) {
    return guarded([&] { static_cast<NewtonSum*>(self)->evaluateInUnits(y, out); });
  }

  void setUp(Vec model) {
    residual_ = duplicate(model);
    work_ = duplicate(model);
    point_ = duplicate(model);
    check(SNESCreate(commOf(model), solver_.receive()));
    check(SNESSetOptionsPrefix(solver_, innerPrefix(outerPrefix_, "ppa_", "").c_str()));
    check(SNESSetFunction(solver_, residual_, callback, this));
    check(MatCreateSNESMF(solver_, jacobian_.receive()));
    check(SNESSetJacobian(solver_, jacobian_, jacobian_, MatMFFDComputeJacobian, nullptr));
    check(SNESSetMaxLinearSolveFailures(solver_, 1000));
    KSP linear = nullptr;
    PC preconditioner = nullptr;
    check(SNESGetKSP(solver_, &linear));
    check(KSPGetPC(linear, &preconditioner));
    check(PCSetType(preconditioner, PCNONE));
    check(KSPSetTolerances(linear, 1e-3, 0, PETSC_DEFAULT, 2000));
    if (a_.traits().gradient && b_.traits().gradient) check(KSPSetType(linear, KSPCG));
    check(SNESSetFromOptions(solver_));
  }

  Term& a_;
  Term& b_;
  std::string outerPrefix_;
  Handle<SNES, SNESDestroy> solver_;
  Matrix jacobian_;
  Vector residual_;
  Vector work_;
  Vector point_;
  Vec centre_ = nullptr;
  double tau_ = 0;
  double unit_ = 1;
  double accuracy_ = 0;
  double error_ = 0;
};

}  // namespace

std::unique_ptr<Term> createNewtonSum(Term& a, Term& b) {
  return std::make_unique<NewtonSum>(a, b);
}

SNES newtonSolverOf(Term& sum, Vec model) {
  auto* newton = dynamic_cast<NewtonSum*>(&sum);
  return newton != nullptr ? newton->solverFor(model) : nullptr;
}

}  // namespace cosplit
