// Measurements that need the library. Each prints lines of "name value" for run.py.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "cosplit/split.hpp"

namespace cosplit::benchmark {

using Arguments = std::vector<std::string>;

/// Makes `measure` run as "cosplit_benchmark INSTRUCTION_SET NAME ARGUMENTS".
struct Registered {
  Registered(const char* name, void (*measure)(const Arguments&)) noexcept;
};

void print(const std::string& name, double value);

/// The wall time of `work` on all ranks.
double secondsOf(const std::function<void()>& work);

/// The seconds of one iteration, from `blocks` blocks of a solve that is under way.
double secondsPerIteration(Split& split, int blocks);

/// Steps of 50 samples with noise 0.3, and the penalty that the benchmarks use on them.
Vector standardSignal(std::int64_t length);
Problem standardProblem(Vec signal);

/// From now on it runs until it is abandoned.
void startEndless(Split& split, Problem problem, const std::string& solver, Vec solution);

}  // namespace cosplit::benchmark
