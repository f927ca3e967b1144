#pragma once

#include "cosplit/method.hpp"
#include "cosplit/split.hpp"
#include "solver/stopping.hpp"

namespace cosplit {

/// What exists only between the start and the end of a solve.
struct Run {
  Vector solution;
  Vector state;
  std::unique_ptr<Method> method;
  std::unique_ptr<Engine> engine;
  Stopping stopping;
  /// Less the origin.
  Vector reference;
  bool measuredStart = false;
  /// Until the first block after `resume` is judged.
  bool resumed = false;
  /// Whether the last verdict was that of the user's test alone.
  bool overruled = false;
  std::vector<Measurement> block{};
  Forecast forecast{};
  /// What `state` last gave out.
  Vector portable{};
};

struct Split::Data {
  MPI_Comm comm = MPI_COMM_NULL;
  std::string prefix;
  std::string type = "auto";
  SplitSettings settings;
  bool warmStart = false;
  Schedule historySchedule = Schedule::never();
  std::vector<Monitor> monitors;
  ConvergenceTest test;
  Problem problem;
  Vector reference;

  std::optional<Choice> choice;
  /// Whether its step has adapted, which the next solve must not inherit.
  bool adapted = false;
  std::unique_ptr<Run> run;
  /// Instead of a run: the solution of a direct solve that has been started.
  Vector awaited;
  Snapshot snapshot;
  Outcome outcome;
  bool ranFused = false;

  /// While it lives, the user's callbacks may run, and must not pull the solve from under it.
  class Busy {
   public:
    explicit Busy(Data& data) : data_(data) {
      data.requireIdle();
      data.busy = true;
    }
    Busy(const Busy&) = delete;
    Busy& operator=(const Busy&) = delete;
    ~Busy() { data_.busy = false; }

   private:
    Data& data_;
  };
  bool busy = false;
  void requireIdle() const;

  /// After a change that can alter the choice.
  void invalidate() {
    requireIdle();
    run.reset();
    awaited = {};
    choice.reset();
    outcome = {};
  }
  /// After a change in who watches, which matters only between `direct` and the iterations.
  void reconsider() {
    if (problem.direct && !run && awaited == nullptr) choice.reset();
  }
  [[nodiscard]] bool asksAboutIterations() const;

  [[nodiscard]] Run& running() const;
  [[nodiscard]] const Splitting& splitting() const { return problem.splittings[choice->splitting]; }
  /// Of the chosen splitting, or null. It has been told its options prefix.
  [[nodiscard]] Term* termWithPrefix(TermSide side) const;
  void beginSolve(Vec solution);
  void prepareRun(Vec solution);
  /// `state` may be empty.
  void createRun(Vec solution, Vector state);
  /// Between two iterations of a method whose step adapts at ρ = 0.
  void adaptStep();
  void solveDirectly();
  void planBlock();
  /// Puts y_k into the solution vector, and adds what the engine has left out of `now`.
  void measureEstimate(Measurement& now) const;
  /// Asks all certificates about that estimate. `goal` is as in Estimate.
  [[nodiscard]] Bounds proveEstimate(const Measurement& now, double goal) const;
  [[nodiscard]] Progress progressAt(const Measurement& measurement, double errorBound) const;
  /// The verdict, once any test of the user's has been heard.
  [[nodiscard]] Reason overrule(Reason builtIn, const Measurement& now, double errorBound) const;
  void report(const Measurement& measurement, double errorBound, bool last);
  void finish(Bounds proven, bool provedEstimate);
};

}  // namespace cosplit
