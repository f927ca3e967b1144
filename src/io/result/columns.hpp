// The datasets of real numbers that describe a point.
#pragma once

#include <array>

#include "io/result/header.hpp"
#include "io/result/record.hpp"

namespace cosplit {

template <class Owner>
struct Column {
  const char* name;
  const char* meaning;
  double Owner::*member;
  /// Null if it is always there.
  bool Contents::*present = nullptr;

  [[nodiscard]] bool isIn(const Contents& contents) const {
    return present == nullptr || contents.*present;
  }
};

inline constexpr std::array<Column<Record>, 17> recordColumns{{
    {"objective", "objective at the solution", &Record::objective},
    {"error_bound", "certified bound on the Euclidean error of the solution", &Record::errorBound},
    {"seconds", "wall time of the solve", &Record::seconds},
    {"tau", "step", &Record::tau},
    {"rate", "guaranteed contraction per iteration", &Record::rate},
    {"gap", "1 - rate, without cancellation", &Record::gap},
    {"rate_observed", "mean fall of the residual per iteration", &Record::rateObserved},
    {"alpha", "cocoercivity of A", &Record::alpha},
    {"beta", "cocoercivity of B", &Record::beta},
    {"rho", "strong monotonicity of A", &Record::rho},
    {"psnr", "peak signal-to-noise ratio in dB", &Record::psnr, &Contents::psnr},
    {"sure", "unbiased estimate of the squared error", &Record::sure, &Contents::sure},
    {"objective_bound", "proven bound on the objective less its minimum", &Record::objectiveBound},
    {"whiteness", "of the residual: about 2 for white noise, and lower is better",
     &Record::whiteness, &Contents::whiteness},
    {"held_out", "mean error on held-out values; lower is better", &Record::heldOut,
     &Contents::heldOut},
    {"chosen_chi", "chi of the solution", &Record::chosenChi, &Contents::search},
    {"chosen_mu", "mu of the solution", &Record::chosenMu, &Contents::search},
}};

inline constexpr std::array<Column<Progress>, 4> historyColumns{{
    {"history_residual", "norm of the change of the state", &Progress::residual},
    {"history_objective", "objective at the estimate", &Progress::objective},
    {"history_error", "distance from the reference", &Progress::error, &Contents::reference},
    {"history_bound", "a-priori bound on that distance", &Progress::bound, &Contents::reference},
}};

}  // namespace cosplit
