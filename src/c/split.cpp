// The C functions of a Split.
#include "c/solver.hpp"
#include "cosplit/method.hpp"
#include "cosplit/result.hpp"

using cosplit::Reason;
using cosplit::c::call;
using cosplit::c::given;
using cosplit::c::heldBy;
using cosplit::c::passOn;

namespace {

static_assert(SPLIT_CONVERGED_ACCEPTED == static_cast<int>(Reason::accepted) &&
              SPLIT_DIVERGED_FAILED == static_cast<int>(Reason::failed));

// PETSc names it PETSC_UNLIMITED from 3.22 on.
constexpr PetscInt64 unlimited = -3;

template <class Number>
std::optional<Number> unlessDefault(Number value) {
  const bool isLeftOpen =
      value == static_cast<Number>(PETSC_DEFAULT) || value == static_cast<Number>(PETSC_DETERMINE);
  return isLeftOpen ? std::nullopt : std::optional(value);
}

// As in KSPSetTolerances: PETSC_DEFAULT keeps the setting, and PETSC_DETERMINE restores `initial`.
template <class Setting, class Number>
void update(Setting& setting, Number value, const Setting& initial) {
  if (value == static_cast<Number>(PETSC_DETERMINE)) setting = initial;
  if (unlessDefault(value)) setting = value;
}

template <class Value>
void putIfAsked(Value* place, std::type_identity_t<Value> value) {
  if (place != nullptr) *place = value;
}

std::shared_ptr<void> owned(void* context, SplitContextDestroyFn* destroy) {
  return {context, [destroy](void* held) {
            if (destroy != nullptr) static_cast<void>(destroy(&held));
          }};
}

SplitProgress forC(const cosplit::Progress& now) {
  return {now.iteration, now.residual, now.objective, now.errorBound};
}

// With `replacing`, they take the place of the term's matrix.
cosplit::Callbacks& callbacksOf(Split split, SplitTerm term, bool replacing) {
  return (replacing ? heldBy(split).piece(term, false) : heldBy(split).piece(term)).callbacks;
}

// The prefix may also have been set on the PetscObject.
cosplit::c::Solver& withPrefix(Split split) {
  heldBy(split).setPrefix(cosplit::c::prefixOf(split));
  return heldBy(split);
}

const cosplit::Outcome& outcomeOf(Split split) {
  return heldBy(split).outcome();
}

}  // namespace

PetscErrorCode SplitCreate(MPI_Comm comm, Split* split) {
  return call(__func__, [&] {
    cosplit::c::create(comm, split, "Split", SplitDestroy, SplitView,
                       [](MPI_Comm own) { return std::make_unique<cosplit::c::Solver>(own); });
  });
}

PetscErrorCode SplitDestroy(Split* split) {
  return call(__func__, [&] { cosplit::c::destroy(split); });
}

PetscErrorCode SplitSetMatrix(Split split, SplitTerm term, Mat matrix, Vec side) {
  return call(__func__, [&] {
    cosplit::c::Piece& piece = heldBy(split).piece(term, true);
    if (matrix != nullptr) heldBy(split).forgetLayout();
    piece.matrix = cosplit::Matrix::share(matrix);
    piece.side = cosplit::Vector::share(side);
    piece.callbacks = {};
  });
}

PetscErrorCode SplitSetApply(Split split, SplitTerm term, SplitApplyFn* apply, void* context) {
  return call(__func__, [&] {
    auto& held = callbacksOf(split, term, apply != nullptr).apply;
    held = nullptr;
    if (apply != nullptr) held = [=](Vec x, Vec out) { passOn(apply(x, out, context)); };
  });
}

PetscErrorCode SplitSetResolvent(Split split, SplitTerm term, SplitResolventFn* resolvent,
                                 void* context) {
  return call(__func__, [&] {
    auto& held = callbacksOf(split, term, resolvent != nullptr).resolvent;
    held = nullptr;
    if (resolvent != nullptr)
      held = [=](double tau, Vec x, Vec out) { passOn(resolvent(tau, x, out, context)); };
  });
}

PetscErrorCode SplitSetValue(Split split, SplitTerm term, SplitValueFn* value, void* context) {
  return call(__func__, [&] {
    auto& held = callbacksOf(split, term, false).value;
    held = nullptr;
    if (value == nullptr) return;
    held = [=](Vec x) {
      double result = cosplit::notMeasured;
      passOn(value(x, &result, context));
      return result;
    };
  });
}

PetscErrorCode SplitSetConstants(Split split, SplitTerm term, PetscReal cocoercivity,
                                 PetscReal monotonicity, PetscBool gradient) {
  return call(__func__, [&] {
    cosplit::c::Piece& piece = heldBy(split).piece(term);
    piece.known = {unlessDefault(cocoercivity), unlessDefault(monotonicity)};
    piece.callbacks.gradient = gradient == PETSC_TRUE;
  });
}

PetscErrorCode SplitSetMap(Split split, SplitTerm term, Mat map) {
  return call(__func__, [&] { heldBy(split).piece(term).map = cosplit::Matrix::share(map); });
}

PetscErrorCode SplitSetSolution(Split split, Vec x) {
  return call(__func__, [&] { heldBy(split).setLayout(given(x, "x")); });
}

PetscErrorCode SplitSetType(Split split, const char type[]) {
  return call(__func__, [&] { heldBy(split).split().setType(given(type, "type")); });
}

PetscErrorCode SplitGetType(Split split, const char* type[]) {
  return call(__func__, [&] {
    cosplit::c::Solver& solver = withPrefix(split);
    solver.type = solver.split().type();
    if (solver.type == "auto" && solver.complete())
      solver.type = solver.toLookAt().choice().type->name;
    *given(type, "type") = solver.type.c_str();
  });
}

PetscErrorCode SplitSetTolerances(Split split, PetscReal rtol, PetscReal atol, PetscReal ftol,
                                  PetscInt64 maxIterations) {
  return call(__func__, [&] {
    cosplit::Tolerances limits = heldBy(split).split().tolerances();
    const cosplit::Tolerances initial;
    update(limits.relative, rtol, initial.relative);
    update(limits.absolute, atol, initial.absolute);
    update(limits.objective, ftol, initial.objective);
    update(limits.maxIterations,
           maxIterations == unlimited ? cosplit::neverIterations : maxIterations,
           initial.maxIterations);
    heldBy(split).split().setTolerances(limits);
  });
}

PetscErrorCode SplitGetTolerances(Split split, PetscReal* rtol, PetscReal* atol, PetscReal* ftol,
                                  PetscInt64* maxIterations) {
  return call(__func__, [&] {
    const cosplit::Tolerances& limits = heldBy(split).split().tolerances();
    putIfAsked(rtol, limits.relative);
    putIfAsked(atol, limits.absolute);
    putIfAsked(ftol, limits.objective.value_or(PETSC_DEFAULT));
    putIfAsked(maxIterations, limits.maxIterations.value_or(PETSC_DEFAULT));
  });
}

PetscErrorCode SplitSetStep(Split split, PetscReal tau) {
  return call(__func__, [&] { heldBy(split).split().setStep(unlessDefault(tau)); });
}

PetscErrorCode SplitSetInitialGuessNonzero(Split split, PetscBool nonzero) {
  return call(__func__, [&] { heldBy(split).split().setWarmStart(nonzero == PETSC_TRUE); });
}

PetscErrorCode SplitSetOptionsPrefix(Split split, const char prefix[]) {
  return call(__func__,
              [&] { passOn(PetscObjectSetOptionsPrefix(&given(split, "split")->hdr, prefix)); });
}

PetscErrorCode SplitGetOptionsPrefix(Split split, const char* prefix[]) {
  return call(__func__, [&] { *given(prefix, "prefix") = given(split, "split")->hdr.prefix; });
}

PetscErrorCode SplitSetFromOptions(Split split) {
  return call(__func__, [&] { withPrefix(split).split().setFromOptions(); });
}

PetscErrorCode SplitMonitorSet(Split split, SplitMonitorFn* monitor, void* context,
                               SplitContextDestroyFn* destroy) {
  return call(__func__, [&] {
    given(monitor, "monitor");
    heldBy(split).split().addMonitor(
        {[=, held = owned(context, destroy)](const cosplit::Progress& now) {
          const SplitProgress progress = forC(now);
          passOn(monitor(split, &progress, held.get()));
        }});
  });
}

PetscErrorCode SplitMonitorCancel(Split split) {
  return call(__func__, [&] { heldBy(split).split().cancelMonitors(); });
}

PetscErrorCode SplitSetConvergenceTest(Split split, SplitConvergenceTestFn* test, void* context,
                                       SplitContextDestroyFn* destroy) {
  return call(__func__, [&] {
    if (test == nullptr) return heldBy(split).split().setConvergenceTest(nullptr);
    heldBy(split).split().setConvergenceTest(
        [=, held = owned(context, destroy)](const cosplit::Progress& now, Reason builtIn) {
          const SplitProgress progress = forC(now);
          auto reason = static_cast<SplitConvergedReason>(builtIn);
          passOn(test(split, &progress, &reason, held.get()));
          return static_cast<Reason>(
              std::clamp(reason, SPLIT_DIVERGED_FAILED, SPLIT_CONVERGED_ACCEPTED));
        });
  });
}

PetscErrorCode SplitGetKSP(Split split, SplitTerm term, KSP* ksp) {
  return call(__func__, [&] { *given(ksp, "ksp") = withPrefix(split).ksp(term); });
}

PetscErrorCode SplitGetSNES(Split split, SNES* snes) {
  return call(__func__, [&] { *given(snes, "snes") = withPrefix(split).ready().innerSnes(); });
}

PetscErrorCode SplitSetUp(Split split) {
  return call(__func__, [&] { withPrefix(split).ready().setUp(); });
}

PetscErrorCode SplitSolve(Split split, Vec x) {
  return call(__func__, [&] { withPrefix(split).solve(given(x, "x")); });
}

PetscErrorCode SplitGetConvergedReason(Split split, SplitConvergedReason* reason) {
  return call(__func__, [&] {
    *given(reason, "reason") = static_cast<SplitConvergedReason>(outcomeOf(split).reason);
  });
}

PetscErrorCode SplitGetConvergedReasonString(Split split, const char* text[]) {
  return call(__func__, [&] { *given(text, "text") = toString(outcomeOf(split).reason).data(); });
}

PetscErrorCode SplitGetIterationNumber(Split split, PetscInt64* iterations) {
  return call(__func__, [&] { *given(iterations, "iterations") = outcomeOf(split).iterations; });
}

PetscErrorCode SplitGetErrorBound(Split split, PetscReal* bound) {
  return call(__func__, [&] { *given(bound, "bound") = outcomeOf(split).errorBound; });
}

PetscErrorCode SplitGetObjective(Split split, PetscReal* objective, PetscReal* bound) {
  return call(__func__, [&] {
    putIfAsked(objective, outcomeOf(split).objective);
    putIfAsked(bound, outcomeOf(split).objectiveBound);
  });
}

PetscErrorCode SplitView(Split split, PetscViewer viewer) {
  return call(__func__, [&] { withPrefix(split).toLookAt().view(viewer); });
}

PetscErrorCode SplitWriteResult(Split split, const char path[], Vec x, Vec data) {
  return call(__func__, [&] {
    if (heldBy(split).isOfJob())
      throw cosplit::InputError("for the result file of a job, call SplitJobSweep");
    if (outcomeOf(split).reason == Reason::pending)
      throw cosplit::InputError("there is no finished solve to write");
    writeResult(given(path, "path"), heldBy(split).split(), given(x, "x"), data);
  });
}
