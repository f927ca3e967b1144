#include "barrier.hpp"

#include <algorithm>
#include <numeric>

namespace campaign {
namespace {

using Row = std::vector<std::pair<std::size_t, double>>;

Row plain(const Objective::Row& row) {
  Row result;
  for (const auto& [place, value] : row) result.emplace_back(place, static_cast<double>(value));
  return result;
}

double times(const Row& row, const Values& x) {
  double sum = 0;
  for (const auto& [place, value] : row) sum += value * x[place];
  return sum;
}

void addRow(const Row& row, double factor, Values& sum) {
  for (const auto& [place, value] : row) sum[place] += factor * value;
}

void addOuter(const Row& first, const Row& second, double factor, std::size_t size,
              Values& matrix) {
  for (const auto& [i, a] : first) {
    for (const auto& [j, b] : second) matrix[i * size + j] += factor * a * b;
  }
}

// By Cholesky's factorisation, in which a pivot that rounding has spoilt counts as huge.
Values solved(Values matrix, Values side) {
  const std::size_t size = side.size();
  for (std::size_t i = 0; i < size; ++i) {
    double* row = &matrix[i * size];
    for (std::size_t j = 0; j <= i; ++j) {
      const double rest = row[j] - std::inner_product(row, row + j, &matrix[j * size], 0.0);
      row[j] = j < i                   ? rest / matrix[j * size + j]
               : rest > 1e-15 * row[i] ? std::sqrt(rest)
                                       : 1e100;
    }
    side[i] = (side[i] - std::inner_product(row, row + i, side.data(), 0.0)) / row[i];
  }
  for (std::size_t i = size; i-- > 0;) {
    side[i] /= matrix[i * size + i];
    for (std::size_t j = 0; j < i; ++j) side[j] -= matrix[i * size + j] * side[i];
  }
  return side;
}

}  // namespace

Barrier::Barrier(const Case& problem, const Fit& fit)
    : problem_(problem), fit_(fit), size_(problem.pixels() * problem.channels) {
  const Objective objective(problem);
  for (const auto& [row, value] : objective.observations())
    observations_.emplace_back(plain(row), static_cast<double>(value));
  for (const auto& group : objective.groups())
    std::ranges::transform(group, std::back_inserter(groups_.emplace_back()), plain);
}

Barrier::Jet Barrier::lossAt(double t, double z, double smoothing) const {
  const double r = t - z;
  if (fit_.loss == "poisson")
    return z == 0 ? Jet{t, 1, 0} : Jet{r + z * std::log(z / t), 1 - z / t, z / (t * t)};
  if (fit_.loss == "l1") {
    const double root = std::hypot(r, smoothing);
    return {root, r / root, smoothing * smoothing / (root * root * root)};
  }
  if (fit_.loss == "squares" || std::abs(r) < fit_.scale) return {r * r / 2, r, 1};
  return {fit_.scale * (std::abs(r) - fit_.scale / 2), std::copysign(fit_.scale, r), 0};
}

double Barrier::addPrior(const Values& x, double smoothing, Values* gradient,
                         Values* hessian) const {
  double sum = 0;
  const double chi = problem_.chi;
  const double mu = problem_.mu;
  for (const std::vector<Row>& group : groups_) {
    Values d;
    for (const Row& row : group) d.push_back(times(row, x));
    const double squares = std::inner_product(d.begin(), d.end(), d.begin(), 0.0);
    const double length = std::sqrt(squares + (mu == 0 ? smoothing * smoothing : 0));
    sum +=
        chi * (length < mu ? squares / (2 * mu) : length - mu / 2) + problem_.epsilon / 2 * squares;
    if (gradient == nullptr) continue;
    const double gain = chi / std::max(length, mu);
    const double bend = length < mu ? 0 : gain / (length * length);
    for (std::size_t i = 0; i < group.size(); ++i) {
      addRow(group[i], (gain + problem_.epsilon) * d[i], *gradient);
      for (std::size_t j = 0; j < group.size(); ++j) {
        const double factor = (i == j ? gain + problem_.epsilon : 0) - bend * d[i] * d[j];
        addOuter(group[i], group[j], factor, size_, *hessian);
      }
    }
  }
  return sum;
}

double Barrier::evaluate(const Values& x, double smoothing, Values* gradient,
                         Values* hessian) const {
  double sum = addPrior(x, smoothing, gradient, hessian);
  const auto add = [&](const Row& row, double weight, Jet jet) {
    sum += weight * jet.value;
    if (gradient == nullptr) return;
    addRow(row, weight * jet.slope, *gradient);
    addOuter(row, row, weight * jet.curvature, size_, *hessian);
  };
  for (std::size_t k = 0; k < observations_.size(); ++k) {
    const auto& [row, z] = observations_[k];
    add(row, fit_.weights[k], lossAt(times(row, x), z, smoothing));
  }
  for (std::size_t i = 0; i < size_; ++i) {
    const Row row{{i, 1}};
    // The smoothing also gives flat directions a minimum.
    add(row, problem_.ridge + smoothing / 100, {x[i] * x[i] / 2, x[i], 1});
    for (const double sign : {1, -1}) {
      const double room = sign > 0 ? x[i] - fit_.lower : fit_.upper - x[i];
      if (smoothing > 0 && std::isfinite(room))
        add(row, smoothing, {-std::log(room), -sign / room, 1 / (room * room)});
    }
  }
  return sum;
}

double Barrier::value(const Values& x) const {
  return evaluate(x, 0, nullptr, nullptr);
}

Values Barrier::minimiser() const {
  const double room = std::min(1.0, (fit_.upper - fit_.lower) / 2);
  Values x(size_,
           std::clamp(0.0, fit_.lower + room, std::max(fit_.lower + room, fit_.upper - room)));
  for (int stage = 0; stage <= 24; ++stage) {
    const double smoothing = std::pow(3.0, -stage);
    for (int iteration = 0; iteration < 1000; ++iteration) {
      Values gradient(size_);
      Values hessian(size_ * size_);
      const double before = evaluate(x, smoothing, &gradient, &hessian);
      const Values step = solved(hessian, gradient);
      const double promised = std::inner_product(step.begin(), step.end(), gradient.begin(), 0.0);
      if (!(promised > 1e-3 * smoothing)) break;
      Values next = x;
      bool better = false;
      for (int halving = 0; halving < 60 && !better; ++halving) {
        const double length = std::ldexp(1, -halving);
        for (std::size_t i = 0; i < size_; ++i) next[i] = x[i] - length * step[i];
        better = evaluate(next, smoothing, nullptr, nullptr) < before - 0.2 * length * promised;
      }
      if (!better) break;
      x = next;
    }
  }
  return x;
}

}  // namespace campaign
