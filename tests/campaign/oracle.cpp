#include "oracle.hpp"

#include <algorithm>

#include "objective.hpp"

namespace campaign {
namespace {

template <class Number>
Number magnitude(Number value) {
  return value < 0 ? -value : value;
}

template <class Number>
std::vector<Number> eliminate(std::vector<Number> m, std::vector<Number> x) {
  const std::size_t n = x.size();
  for (std::size_t k = 0; k < n; ++k) {
    std::size_t pivot = k;
    for (std::size_t i = k; i < n; ++i) {
      if (magnitude(m[i * n + k]) > magnitude(m[pivot * n + k])) pivot = i;
    }
    for (std::size_t j = k; j < n; ++j) std::swap(m[k * n + j], m[pivot * n + j]);
    std::swap(x[k], x[pivot]);
    for (std::size_t i = k + 1; i < n; ++i) {
      if (m[i * n + k] == 0) continue;
      const Number factor = m[i * n + k] / m[k * n + k];
      for (std::size_t j = k; j < n; ++j) m[i * n + j] -= factor * m[k * n + j];
      x[i] -= factor * x[k];
    }
  }
  for (std::size_t k = n; k-- > 0;) {
    for (std::size_t j = k + 1; j < n; ++j) x[k] -= m[k * n + j] * x[j];
    x[k] /= m[k * n + k];
  }
  return x;
}

Truth judgeEquation(const Case& problem, const Values& answer) {
  Quad squares = 0;
  Quad excess = 0;
  Quad minimum = 0;
  for (std::size_t block = 0, first = 0; block < problem.blocksOfA.size(); ++block) {
    const std::size_t n = problem.blocksOfA[block].rows;
    Quads m(n * n);
    for (std::size_t i = 0; i < m.size(); ++i)
      m[i] = Quad{problem.blocksOfA[block].entries[i]} + problem.blocksOfB[block].entries[i];
    const Quads side(&problem.data[first], &problem.data[first] + n);
    Quads error = eliminate(m, side);
    for (std::size_t i = 0; i < n; ++i) {
      minimum -= side[i] * error[i] / 2;
      error[i] -= answer[first + i];
      squares += error[i] * error[i];
    }
    for (std::size_t i = 0; i < m.size(); ++i) excess += error[i / n] * m[i] * error[i % n] / 2;
    first += n;
  }
  return {true, static_cast<double>(rootOf(squares)), static_cast<double>(excess),
          static_cast<double>(minimum)};
}

// Along a line the objective is convex, so its slope can be bisected.
Quad lengthOfStep(const Objective& objective, const Quads& x, const Quads& direction) {
  const auto slopeAt = [&](Quad t) {
    Quads moved = x;
    for (std::size_t i = 0; i < x.size(); ++i) moved[i] += t * direction[i];
    const Quads gradient = objective.gradient(moved);
    Quad slope = 0;
    for (std::size_t i = 0; i < x.size(); ++i) slope += gradient[i] * direction[i];
    return slope;
  };
  const Quad steepest = slopeAt(0);
  Quad low = 0;
  Quad high = 1;
  Quad t = 1;
  for (int round = 0; round < 120; ++round) {
    const Quad slope = slopeAt(t);
    if (slope <= -steepest * Quad{1e-3} && (t == 1 || slope >= steepest / 10)) return t;
    (slope > 0 ? high : low) = t;
    t = low == 0 ? high / 16 : (low + high) / 2;
  }
  return low;
}

// Says whether the steps fell under `accuracy`.
bool descend(const Objective& objective, Quads& x, Quad accuracy, int steps) {
  for (int step = 0; step < steps; ++step) {
    const Quads gradient = objective.gradient(x);
    const std::vector<long double> solved =
        eliminate(objective.hessian(x), std::vector<long double>(gradient.begin(), gradient.end()));
    Quads direction(x.size());
    Quad squares = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      direction[i] = -solved[i];
      squares += direction[i] * direction[i];
    }
    if (squares <= accuracy * accuracy) return true;
    const Quad t = lengthOfStep(objective, x, direction);
    if (!(t > 0)) return false;
    for (std::size_t i = 0; i < x.size(); ++i) x[i] += t * direction[i];
  }
  return false;
}

}  // namespace

// The answer serves as a start only: what counts is where Newton's steps come to rest.
Truth judge(const Case& problem, const Values& answer, bool observedOnly) {
  if (problem.kind == Kind::equation) return judgeEquation(problem, answer);
  Objective objective(problem);
  const Quads y(answer.begin(), answer.end());
  Quad largest = problem.unit;
  for (const Quad value : y) largest = std::max(largest, magnitude(value));
  const Quad accuracy = Quad{1e-20} * largest;
  Quads x = y;
  Truth truth{.settled = problem.mu > 0 && descend(objective, x, accuracy, 12)};
  if (!truth.settled) {
    // At μ = 0 it ends near the solution, at a point whose objective is at least the minimum.
    const Quad least = problem.mu > 0 ? problem.mu : 1e-11 * problem.unit;
    for (objective.mu = 10 * problem.unit; objective.mu > least; objective.mu /= 10)
      descend(objective, x, objective.mu / 100, 12);
    objective.mu = problem.mu;
    truth.settled = problem.mu > 0 && descend(objective, x, accuracy, 100);
  }
  Quad squares = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!observedOnly || !std::isnan(problem.data[i])) squares += (x[i] - y[i]) * (x[i] - y[i]);
  }
  truth.error = static_cast<double>(rootOf(squares));
  const Quad minimum = objective.value(x);
  truth.excess = static_cast<double>(objective.value(y) - minimum);
  truth.minimum = static_cast<double>(minimum);
  return truth;
}

}  // namespace campaign
