#include <algorithm>
#include <cmath>
#include <map>

#include "../unit/built_in.hpp"
#include "condat.hpp"
#include "cosplit/error.hpp"
#include "measure.hpp"
#include "petsc/vectors.hpp"

namespace cosplit::benchmark {
namespace {

// A whole solve with its certificate, in seconds per sample.
double timeDirect(Vec signal, Penalty penalty, Vec solution) {
  Split split(PETSC_COMM_WORLD);
  split.setProblem(test::BuiltIn(signal).at(penalty));
  const double seconds = secondsOf([&] { split.solve(solution); });
  if (split.reason() != Reason::certified) throw Error("the direct solve was not certified");
  return seconds / static_cast<double>(sizeOf(signal));
}

// Over the whole signal: ten periods of a sine, or a ramp from 0 to 10.
Vector smoothSignal(std::int64_t length, bool sine) {
  Vector signal = createEvenVector(PETSC_COMM_WORLD, length);
  std::int64_t k = ownedRange(signal).begin;
  for (double& value : Writing(signal)) {
    const double turns = 10 * static_cast<double>(k++) / static_cast<double>(length);
    value = sine ? std::sin(2 * M_PI * turns) : turns;
  }
  return signal;
}

void measureBeside(const Arguments& /*arguments*/) {
  constexpr std::int64_t length = 1 << 21;
  const Vector steps = standardSignal(length);
  const Vector own = duplicate(steps);
  const Vector peer = duplicate(steps);
  std::map<std::string, Vector> smooth;
  for (const std::string name : {"sine", "ramp"}) {
    smooth[name] = smoothSignal(length, name == "sine");
    smooth[name + "_long"] = smoothSignal(10 * length, name == "sine");
  }
  const Vector longer = createEvenVector(PETSC_COMM_WORLD, 10 * length);
  std::map<std::string, double> best;
  const auto keep = [&](const std::string& name, double time) {
    best[name] = best.contains(name) ? std::min(best[name], time) : time;
  };
  for (int repeat = 0; repeat < 7; ++repeat) {
    for (const auto& [name, signal] : smooth)
      keep(name, timeDirect(signal, {20, 0}, name.ends_with("_long") ? longer : own));
    keep("smoothed", timeDirect(steps, {0.7, 1e-4}, own));
    keep("steps", timeDirect(steps, {0.7, 0}, own));
    keep("condat", secondsOf([&] { condat(Reading(steps), 0.35, Writing(peer)); }) / length);
  }
  for (const auto& [name, time] : best) print(name, time);
  print("difference", distance(own, peer) / norm(peer));
}

void measureLarge(const Arguments& /*arguments*/) {
  const Vector steps = standardSignal(1 << 24);
  const Vector solution = duplicate(steps);
  double best = INFINITY;
  for (int repeat = 0; repeat < 7; ++repeat)
    best = std::min(best, timeDirect(steps, {0.7, 0}, solution));
  print("steps", best);
}

const Registered beside("direct", measureBeside);
const Registered large("direct_large", measureLarge);

}  // namespace
}  // namespace cosplit::benchmark
