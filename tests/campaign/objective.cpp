#include "objective.hpp"

#include <algorithm>
#include <array>

namespace campaign {
namespace {

// One level of PyWavelets' periodization on `length` samples: the low rows, then the high ones.
std::vector<Quads> analysisMatrix(const std::string& name, std::size_t length) {
  const Quad root2 = rootOf(2);
  const Quad root3 = rootOf(3);
  Quads low{1 / root2, 1 / root2};
  if (name == "db2") {
    low = {1 - root3, 3 - root3, 3 + root3, 1 + root3};
    for (Quad& tap : low) tap /= 4 * root2;
  }
  std::vector<Quads> rows(length, Quads(length));
  for (std::size_t k = 0; k < length / 2; ++k) {
    for (std::size_t j = 0; j < low.size(); ++j) {
      const std::size_t place = (2 * k + low.size() / 2 + 2 * length - j) % length;
      rows[k][place] += low[j];
      rows[length / 2 + k][place] += (j % 2 == 0 ? -1 : 1) * low[low.size() - 1 - j];
    }
  }
  return rows;
}

// Σ down_i·across_j·parts[i][j]
Quads mix(const std::vector<Quads>& parts, const Quads& down, const Quads& across) {
  Quads sum(parts.front().size());
  for (std::size_t part = 0; part < parts.size(); ++part) {
    const Quad weight = down[part / across.size()] * across[part % across.size()];
    for (std::size_t i = 0; i < sum.size() && weight != 0; ++i) sum[i] += weight * parts[part][i];
  }
  return sum;
}

}  // namespace

Quad rootOf(Quad value) {
  const Quad root = std::sqrt(static_cast<long double>(value));
  return root > 0 ? (root + value / root) / 2 : root;
}

Objective::Objective(const Case& problem) : mu(problem.mu), problem_(problem) {
  const std::size_t channels = problem.channels;
  for (std::size_t i = 0; i < problem.data.size(); ++i) {
    if (std::isnan(problem.data[i])) continue;
    Row row;
    const Quad root = problem.weights.empty() ? 1 : rootOf(problem.weights[i]);
    if (problem.kind == Kind::identity) row.push_back({i, root});
    for (std::size_t j = 0; j < problem.forward.columns; ++j) {
      const double entry = problem.forward.at(i / channels, j);
      if (entry != 0) row.push_back({j * channels + i % channels, entry});
    }
    observations_.emplace_back(row, root * problem.data[i]);
  }
  problem.wavelet.empty() ? addVariation() : addWavelet();
  lengths_.assign(groups_.size(), 1);
  Quads steps;
  for (std::size_t i = 1; i < problem.positions.size(); ++i) {
    const Quad step = Quad{problem.positions[i]} - problem.positions[i - 1];
    steps.push_back(lengths_[i - 1] = step < 0 ? -step : step);
  }
  std::ranges::sort(steps);
  for (std::size_t i = 0; i < steps.size(); ++i) lengths_[i] /= steps[(steps.size() - 1) / 2];
}

void Objective::addVariation() {
  const std::size_t across = problem_.channels;
  const std::size_t down = problem_.columns * across;
  const std::size_t size = problem_.rows * down;
  for (std::size_t i = 0; i < size; ++i) {
    std::vector<Row>& group = groups_.emplace_back();
    if (i + down < size) group.push_back({{i, -0.5}, {i + down, 0.5}});
    if (i % down + across < down) group.push_back({{i, -0.5}, {i + across, 0.5}});
  }
}

void Objective::addWavelet() {
  std::vector<Quads> approximation(problem_.pixels(), Quads(problem_.pixels()));
  for (std::size_t i = 0; i < approximation.size(); ++i) approximation[i][i] = 1;
  std::size_t rows = problem_.rows;
  std::size_t columns = problem_.columns;
  for (const double weight : problem_.levelWeights) {
    const std::vector<Quads> down = analysisMatrix(problem_.wavelet, rows);
    const std::vector<Quads> across =
        problem_.columns > 1 ? analysisMatrix(problem_.wavelet, columns) : std::vector<Quads>{{1}};
    std::vector<Quads> next;
    for (std::size_t k = 0; k < rows * columns; ++k) {
      const Quads function = mix(approximation, down[k / columns], across[k % columns]);
      if (k / columns < rows / 2 && k % columns < (columns + 1) / 2) {
        next.push_back(function);
        continue;
      }
      for (std::size_t channel = 0; channel < problem_.channels; ++channel) {
        Row& row = groups_.emplace_back(1).front();
        for (std::size_t i = 0; i < function.size(); ++i) {
          if (function[i] != 0)
            row.push_back({i * problem_.channels + channel, weight * function[i]});
        }
      }
    }
    approximation = next;
    rows /= 2;
    columns = (columns + 1) / 2;
  }
}

Quad Objective::times(const Row& row, const Quads& x) {
  Quad sum = 0;
  for (const auto& [place, value] : row) sum += value * x[place];
  return sum;
}

Quad Objective::kneeOf(const std::vector<Row>& group) const {
  return mu * lengths_[static_cast<std::size_t>(&group - groups_.data())];
}

Quad Objective::value(const Quads& x) const {
  Quad sum = 0;
  for (const auto& [row, z] : observations_) sum += (times(row, x) - z) * (times(row, x) - z) / 2;
  for (const Quad value : x) sum += problem_.ridge * value * value / 2;
  for (const std::vector<Row>& group : groups_) {
    const Quad knee = kneeOf(group);
    Quad squares = 0;
    for (const Row& row : group) squares += times(row, x) * times(row, x);
    sum +=
        problem_.epsilon * squares / 2 +
        problem_.chi * (squares < knee * knee ? squares / (2 * knee) : rootOf(squares) - knee / 2);
  }
  return sum;
}

Quads Objective::gradient(const Quads& x) const {
  Quads sum = x;
  for (Quad& value : sum) value *= problem_.ridge;
  const auto add = [&](const Row& row, Quad weight) {
    for (const auto& [place, value] : row) sum[place] += weight * value;
  };
  for (const auto& [row, z] : observations_) add(row, times(row, x) - z);
  for (const std::vector<Row>& group : groups_) {
    std::array<Quad, 2> d{};
    for (std::size_t k = 0; k < group.size(); ++k) d.at(k) = times(group[k], x);
    const Quad weight = problem_.epsilon +
                        problem_.chi / std::max(kneeOf(group), rootOf(d[0] * d[0] + d[1] * d[1]));
    for (std::size_t k = 0; k < group.size(); ++k) add(group[k], weight * d.at(k));
  }
  return sum;
}

std::vector<long double> Objective::hessian(const Quads& x) const {
  using Long = long double;
  const std::size_t n = x.size();
  std::vector<Long> sum(n * n);
  const auto add = [&](const Row& left, const Row& right, Long weight) {
    for (const Entry& i : left) {
      const Long scaled = weight * static_cast<Long>(i.value);
      for (const Entry& j : right)
        sum[i.place * n + j.place] += scaled * static_cast<Long>(j.value);
    }
  };
  for (const auto& [row, z] : observations_) add(row, row, 1);
  for (const std::vector<Row>& group : groups_) {
    std::array<Long, 2> d{};
    for (std::size_t k = 0; k < group.size(); ++k) d.at(k) = static_cast<Long>(times(group[k], x));
    const Long length = std::hypot(d[0], d[1]);
    const Long curvature = problem_.chi / std::max(static_cast<Long>(kneeOf(group)), length);
    for (std::size_t p = 0; p < group.size(); ++p) {
      for (std::size_t q = 0; q < group.size(); ++q) {
        const Long along = length > kneeOf(group) ? d.at(p) * d.at(q) / (length * length) : 0;
        add(group[p], group[q],
            curvature * ((p == q ? 1 : 0) - along) + (p == q ? problem_.epsilon : 0));
      }
    }
  }
  Long largest = 0;
  for (std::size_t i = 0; i < n; ++i) largest = std::max(largest, sum[i * n + i]);
  for (std::size_t i = 0; i < n; ++i)
    sum[i * n + i] += problem_.ridge + (largest > 0 ? 1e-18L * largest : 1);
  return sum;
}

}  // namespace campaign
