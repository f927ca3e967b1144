#include "objective.hpp"

#include <algorithm>
#include <array>
#include <numeric>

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

// Σ deep_h·down_i·across_j·parts[h][i][j]
Quads mix(const std::vector<Quads>& parts, const Quads& deep, const Quads& down,
          const Quads& across) {
  Quads sum(parts.front().size());
  for (std::size_t part = 0; part < parts.size(); ++part) {
    const Quad weight = deep[part / across.size() / down.size()] *
                        down[part / across.size() % down.size()] * across[part % across.size()];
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
  for (std::size_t i = 1; i < problem.positions.size(); ++i) {
    const Quad step = Quad{problem.positions[i]} - problem.positions[i - 1];
    steps_.push_back(step < 0 ? -step : step);
  }
  Quads sorted = steps_;
  std::ranges::sort(sorted);
  for (Quad& step : steps_) step /= sorted[(sorted.size() - 1) / 2];
  steps_.resize(problem.pixels(), 1);
  if (!problem.wavelet.empty()) {
    addWavelet();
  } else if (problem.prior == "matrix") {
    addMatrix();
  } else {
    for (std::size_t pixel = 0; pixel < problem.pixels(); ++pixel) addCoupled(differencesAt(pixel));
  }
}

std::vector<Objective::Row> Objective::differencesAt(std::size_t pixel) const {
  const std::array strides{problem_.rows * problem_.columns, problem_.columns, std::size_t{1}};
  const std::array lengths{problem_.slices, problem_.rows, problem_.columns};
  const Values& spacing = problem_.spacing;
  const auto half = [&](std::size_t axis) {
    return Quad{spacing.empty() ? 0.5 : std::ranges::min(spacing) / spacing[axis] / 2};
  };
  const auto place = [&](std::size_t axis) { return pixel / strides.at(axis) % lengths.at(axis); };
  std::vector<Row> rows;
  for (std::size_t a = 0; a < 3; ++a) {
    const std::size_t next = pixel + strides.at(a);
    if (place(a) + 1 == lengths.at(a)) continue;
    if (problem_.prior != "tv2") rows.push_back({{pixel, -half(a)}, {next, half(a)}});
    if (problem_.prior == "tv") continue;
    if (const std::size_t last = pixel - strides.at(a); place(a) > 0) {
      const Quad before = half(a) * half(a) / steps_[last];
      const Quad after = half(a) * half(a) / steps_[pixel];
      rows.push_back({{last, before}, {pixel, -before - after}, {next, after}});
    }
    for (std::size_t b = 0; b < a; ++b) {
      const Quad mixed = rootOf(2) * half(a) * half(b);
      const std::size_t beside = strides.at(b);
      if (place(b) + 1 < lengths.at(b))
        rows.push_back(
            {{pixel, mixed}, {next, -mixed}, {pixel + beside, -mixed}, {next + beside, mixed}});
    }
  }
  return rows;
}

void Objective::addCoupled(const std::vector<Row>& rows) {
  const std::size_t channels = problem_.channels;
  const Quad grey = Quad{3} / 10 / rootOf(3);
  const std::vector<Quads> colours{{grey, grey, grey},
                                   {1 / rootOf(2), 0, -1 / rootOf(2)},
                                   {1 / rootOf(6), -2 / rootOf(6), 1 / rootOf(6)}};
  for (std::size_t channel = 0; channel < channels; ++channel) {
    if (channel == 0 || problem_.couple == "none") groups_.emplace_back();
    Quads mixture(channels);
    mixture[channel] = 1;
    if (problem_.couple == "colour") mixture = colours[channel];
    for (const Row& ofPixels : rows) {
      Row& row = groups_.back().emplace_back();
      for (std::size_t k = 0; k < channels * ofPixels.size(); ++k) {
        const auto [pixel, value] = ofPixels[k / channels];
        if (mixture[k % channels] != 0)
          row.push_back({pixel * channels + k % channels, value * mixture[k % channels]});
      }
    }
  }
}

void Objective::addMatrix() {
  const Dense& matrix = problem_.transform;
  for (std::size_t i = 0; i < matrix.rows; ++i) {
    Row row;
    for (std::size_t j = 0; j < matrix.columns; ++j) {
      if (matrix.at(i, j) != 0) row.push_back({j, matrix.at(i, j)});
    }
    addCoupled({row});
  }
}

void Objective::addWavelet() {
  std::vector<Quads> approximation(problem_.pixels(), Quads(problem_.pixels()));
  for (std::size_t i = 0; i < approximation.size(); ++i) approximation[i][i] = 1;
  std::size_t slices = problem_.slices;
  std::size_t rows = problem_.rows;
  std::size_t columns = problem_.columns;
  const auto along = [&](std::size_t length) {
    return length > 1 ? analysisMatrix(problem_.wavelet, length) : std::vector<Quads>{{1}};
  };
  for (const double weight : problem_.levelWeights) {
    const std::vector<Quads> deep = along(slices);
    const std::vector<Quads> down = along(rows);
    const std::vector<Quads> across = along(columns);
    std::vector<Quads> next;
    for (std::size_t k = 0; k < slices * rows * columns; ++k) {
      const std::size_t slice = k / columns / rows;
      const std::size_t row = k / columns % rows;
      const Quads function = mix(approximation, deep[slice], down[row], across[k % columns]);
      if (slice < (slices + 1) / 2 && row < rows / 2 && k % columns < (columns + 1) / 2) {
        next.push_back(function);
      } else {
        addCoefficient(function, weight);
      }
    }
    approximation = next;
    slices = (slices + 1) / 2;
    rows /= 2;
    columns = (columns + 1) / 2;
  }
}

void Objective::addCoefficient(const Quads& function, double weight) {
  for (std::size_t channel = 0; channel < problem_.channels; ++channel) {
    Row& row = groups_.emplace_back(1).front();
    for (std::size_t i = 0; i < function.size(); ++i) {
      if (function[i] != 0) row.push_back({i * problem_.channels + channel, weight * function[i]});
    }
  }
}

Quad Objective::times(const Row& row, const Quads& x) {
  Quad sum = 0;
  for (const auto& [place, value] : row) sum += value * x[place];
  return sum;
}

Quad Objective::kneeOf(const std::vector<Row>& group) const {
  const bool isSampled = !problem_.positions.empty() && problem_.prior == "tv";
  return isSampled ? mu * steps_[static_cast<std::size_t>(&group - groups_.data())] : mu;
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
    Quads d;
    for (const Row& row : group) d.push_back(times(row, x));
    const Quad length = rootOf(std::inner_product(d.begin(), d.end(), d.begin(), Quad{0}));
    const Quad weight = problem_.epsilon + problem_.chi / std::max(kneeOf(group), length);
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
    std::vector<Long> d;
    for (const Row& row : group) d.push_back(static_cast<Long>(times(row, x)));
    const Long length = std::sqrt(std::inner_product(d.begin(), d.end(), d.begin(), Long{0}));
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
