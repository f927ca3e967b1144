#include "case.hpp"

#include <algorithm>
#include <array>

namespace campaign {
namespace {

Dense zeros(std::size_t rows, std::size_t columns) {
  return {rows, columns, Values(rows * columns)};
}

Dense transposed(const Dense& m) {
  Dense t = zeros(m.columns, m.rows);
  for (std::size_t i = 0; i < m.entries.size(); ++i)
    t.at(i % m.columns, i / m.columns) = m.entries[i];
  return t;
}

void rotateRows(Dense& m, std::size_t p, std::size_t q, double angle) {
  for (std::size_t j = 0; j < m.columns && p != q; ++j) {
    const double first = m.at(p, j);
    m.at(p, j) = std::cos(angle) * first - std::sin(angle) * m.at(q, j);
    m.at(q, j) = std::sin(angle) * first + std::cos(angle) * m.at(q, j);
  }
}

// From 1 down to `least`: spread evenly, in two clusters, or a cluster with one value hidden under
// it.
Values spectrum(Dice& dice, std::size_t size, double least) {
  const std::size_t style = dice.between(0, 2);
  Values values(size);
  for (std::size_t i = 0; i < size; ++i) {
    const double jitter = 1 + dice.logUniform(1e-12, 1e-3);
    if (style == 0) values[i] = dice.logUniform(least, 1);
    if (style == 1) values[i] = jitter * (dice.chance(0.5) ? 1 : least);
    if (style == 2) values[i] = i % 2 == 0 ? dice.uniform(0.3, 1) : jitter * std::sqrt(least);
  }
  values.back() = least;
  values.front() = 1;
  return values;
}

Dense randomOperator(Dice& dice, std::size_t columns, bool tame) {
  const bool wide = !tame && dice.chance(0.15);
  const std::size_t rows = wide ? dice.between(1, columns) : columns + dice.between(0, 4);
  Dense m = zeros(rows, columns);
  const double norm = dice.chance(0.3) ? dice.logUniform(1e-3, 1e3) : 1;
  const double least = dice.logUniform(tame || dice.chance(0.6) ? 0.1 : 1e-5, 1);
  const Values values = spectrum(dice, std::min(rows, columns), least);
  for (std::size_t i = 0; i < values.size(); ++i) m.at(i, i) = norm * values[i];
  for (int side = 0; side < 2; ++side) {
    for (std::size_t k = dice.between(0, 3 * m.rows); k > 0; --k) {
      const std::size_t p = dice.between(0, m.rows - 1);
      const std::size_t q = dice.between(0, m.rows - 1);
      rotateRows(m, p, q, dice.uniform(-3, 3));
    }
    m = transposed(m);
  }
  return m;
}

// Turns in pairs of coordinates are its skew part. It is singular if `least` is 0.
Dense monotoneMatrix(Dice& dice, std::size_t size, double norm, double least, double twist) {
  Dense m = zeros(size, size);
  const Values values = spectrum(dice, size, least > 0 ? least : 0.1);
  for (std::size_t i = 0; i < size; ++i)
    m.at(i, i) = least == 0 && dice.chance(0.4) ? 0 : norm * values[i];
  for (std::size_t i = 0; i + 1 < size; i += 2) {
    m.at(i, i + 1) = twist * dice.normal() * std::sqrt(m.at(i, i) * m.at(i + 1, i + 1));
    m.at(i + 1, i) = -m.at(i, i + 1);
  }
  for (std::size_t k = dice.between(0, 2 * size); k > 0; --k) {
    const std::size_t p = dice.between(0, size - 1);
    const std::size_t q = dice.between(0, size - 1);
    const double angle = dice.uniform(-3, 3);
    for (int side = 0; side < 2; ++side) {
      rotateRows(m, p, q, angle);
      m = transposed(m);
    }
  }
  for (std::size_t i = 0; i < size && twist == 0; ++i) {
    for (std::size_t j = 0; j < i; ++j) m.at(i, j) = m.at(j, i);
  }
  return m;
}

void addEquation(Case& problem, Dice& dice, bool tame) {
  // Past a thousand unknowns the constants are proven in another way.
  const std::size_t blocks = dice.chance(0.03) ? 260 : 1;
  const std::size_t size = blocks > 1 ? 4 : dice.between(1, 12);
  const double leastOfA = dice.logUniform(tame || dice.chance(0.5) ? 0.01 : 1e-13, 1);
  const double normOfB = dice.logUniform(tame ? 0.1 : 1e-4, tame ? 10 : 1e4);
  const double leastOfB = dice.chance(0.5) ? 0 : dice.logUniform(1e-9, 1);
  const double twist = dice.chance(0.5) ? 0 : dice.logUniform(0.01, tame ? 1 : 10);
  const bool skew = twist > 0 && dice.chance(0.15);
  for (std::size_t block = 0; block < blocks; ++block) {
    problem.blocksOfA.push_back(monotoneMatrix(dice, size, 1, leastOfA, twist));
    Dense& b = problem.blocksOfB.emplace_back(monotoneMatrix(dice, size, normOfB, leastOfB, twist));
    const Dense mirrored = transposed(b);
    for (std::size_t i = 0; i < b.entries.size() && skew; ++i) b.entries[i] -= mirrored.entries[i];
  }
  problem.rows = blocks * size;
  problem.data.resize(problem.rows);
  for (double& value : problem.data) value = dice.normal();
}

void addBlur(Case& problem, Dice& dice, bool tame) {
  Dense& kernel = problem.kernel;
  kernel = zeros(dice.between(1, std::min<std::size_t>(3, problem.rows)), 1);
  kernel = zeros(kernel.rows, dice.between(1, std::min<std::size_t>(3, problem.columns)));
  const std::size_t tall = kernel.rows;
  if (problem.slices > 1) problem.kernelSlices = dice.between(1, problem.slices);
  kernel = zeros(problem.kernelSlices * tall, kernel.columns);
  const double gain = dice.chance(0.3) ? dice.logUniform(0.01, 100) : 1;
  const bool box = !tame && dice.chance(0.3);
  for (double& value : kernel.entries)
    value = gain * (box ? 1 : dice.uniform()) / static_cast<double>(kernel.entries.size());
  if (tame || (!box && dice.chance(0.5)))
    kernel.at(problem.kernelSlices / 2 * tall + tall / 2, kernel.columns / 2) += gain;
  const auto seen = [](std::size_t place, std::size_t length, std::size_t tap, std::size_t taps) {
    return (place % length + length + taps / 2 - tap % taps) % length;
  };
  problem.forward = zeros(problem.pixels(), problem.pixels());
  for (std::size_t pixel = 0; pixel < problem.pixels(); ++pixel) {
    for (std::size_t k = 0; k < kernel.entries.size(); ++k) {
      const std::size_t line = pixel / problem.columns;
      const std::size_t row = problem.rows * seen(line / problem.rows, problem.slices,
                                                  k / kernel.columns / tall, problem.kernelSlices) +
                              seen(line, problem.rows, k / kernel.columns, tall);
      const std::size_t column = seen(pixel, problem.columns, k, kernel.columns);
      problem.forward.at(pixel, row * problem.columns + column) = kernel.entries[k];
    }
  }
}

void addShapeAndPrior(Case& problem, Dice& dice, bool tame) {
  const bool image = dice.chance(0.4);
  if (dice.chance(problem.kind == Kind::identity ? 0.2 : 0.5)) {
    problem.wavelet = dice.chance(0.5) ? "haar" : "db2";
    problem.levelWeights.resize(dice.between(1, 2));
    for (double& weight : problem.levelWeights) weight = dice.logUniform(0.2, 2);
    problem.rows = 4 * dice.between(1, image ? 1 : 4);
    problem.columns = image ? 4 : 1;
    return;
  }
  problem.rows =
      image ? dice.between(2, 4) : dice.between(1, problem.kind == Kind::identity ? 32 : 12);
  problem.columns = image ? dice.between(2, 4) : 1;
  if (image && problem.pixels() <= 9 && dice.chance(0.3)) problem.channels = 3;
  if (dice.chance(0.2)) problem.epsilon = dice.logUniform(0.01, tame ? 1 : 100);
  problem.primalDual = dice.chance(0.12);
}

// Its axes are shorter than the rank count of some tests.
void makeVolume(Case& problem, Dice& dice) {
  if (!problem.wavelet.empty()) {
    problem.levelWeights.resize(1);
    problem.slices = problem.rows = problem.columns = 2;
    *std::array{&problem.slices, &problem.rows, &problem.columns}[dice.between(0, 2)] = 4;
    return;
  }
  for (std::size_t* length : {&problem.slices, &problem.rows, &problem.columns})
    *length = dice.between(2, 3);
  if (problem.pixels() > 8) problem.channels = 1;
  addSpacing(problem, dice);
}

double gainOf(const Case& problem) {
  double largest = problem.forward.entries.empty() ? 1 : 0;
  for (const double entry : problem.forward.entries) largest = std::max(largest, std::abs(entry));
  return largest;
}

void addData(Case& problem, Dice& dice) {
  Values truth(problem.pixels() * problem.channels);
  double level = dice.normal();
  for (double& value : truth) value = level = dice.chance(0.2) ? 2 * dice.normal() : level;
  const Dense& a = problem.forward;
  problem.data = truth;
  if (problem.kind != Kind::identity) {
    problem.data.assign(a.rows * problem.channels, 0);
    for (std::size_t i = 0; i < problem.data.size(); ++i) {
      for (std::size_t j = 0; j < a.columns; ++j)
        problem.data[i] +=
            a.at(i / problem.channels, j) * truth[j * problem.channels + i % problem.channels];
    }
  }
  const double noise = gainOf(problem) * dice.logUniform(0.01, 1);
  for (double& value : problem.data) value += noise * dice.normal();
}

void spoil(Case& problem, Dice& dice) {
  if (dice.chance(0.1)) {
    for (double& value : problem.data) value = std::round(value);
  }
  problem.hasOutliers = dice.chance(0.15);
  const double height = dice.logUniform(1e2, 1e12);
  for (std::size_t k = problem.hasOutliers ? dice.between(1, 2) : 0; k > 0; --k)
    problem.data[dice.between(0, problem.data.size() - 1)] = height;
  if (problem.kind != Kind::equation && dice.chance(0.5))
    shiftData(problem, (dice.chance(0.5) ? 1 : -1) * dice.logUniform(1, 1e10));
  if (dice.chance(0.3)) scale(problem, dice.logUniform(1e-30, 1e30));
}

}  // namespace

bool Case::hasGaps() const {
  return std::ranges::any_of(data, [](double value) { return std::isnan(value); });
}

std::string Case::family() const {
  constexpr std::array names{"denoising", "blur", "sparse", "dense", "equation"};
  const std::string name = names.at(static_cast<std::size_t>(kind));
  if (kind == Kind::equation) return rows > 1000 ? "equation, large" : name;
  if (!wavelet.empty()) return name + (slices > 1 ? ", 3-D wavelets" : ", wavelets");
  return name + (primalDual    ? ", primal-dual"
                 : slices > 1  ? ", volume"
                 : columns > 1 ? ", image"
                               : ", signal");
}

void addSpacing(Case& problem, Dice& dice) {
  problem.spacing.resize(dice.chance(0.6) ? 3 : 0);
  for (double& size : problem.spacing) size = dice.logUniform(0.3, 3);
}

Case randomCase(Dice& dice, bool tame, bool volume) {
  constexpr std::array kinds{Kind::identity, Kind::identity, Kind::identity, Kind::identity,
                             Kind::blur,     Kind::sparse,   Kind::dense,    Kind::equation};
  Case problem;
  problem.kind = kinds.at(dice.between(0, kinds.size() - 1));
  if (problem.kind == Kind::equation) {
    addEquation(problem, dice, tame);
  } else {
    addShapeAndPrior(problem, dice, tame);
    if (volume) makeVolume(problem, dice);
    if (problem.kind == Kind::blur) addBlur(problem, dice, tame);
    if (problem.kind == Kind::sparse || problem.kind == Kind::dense)
      problem.forward = randomOperator(dice, problem.pixels(), tame);
    addData(problem, dice);
    const double curvature = gainOf(problem) * gainOf(problem);
    if (dice.chance(0.2)) problem.ridge = curvature * dice.logUniform(tame ? 1e-3 : 1e-9, 1);
    problem.epsilon *= curvature;
    problem.chi = !tame && dice.chance(0.02) ? 0 : curvature * dice.logUniform(0.02, tame ? 2 : 20);
    problem.mu = dice.logUniform(tame || dice.chance(0.7) ? 1e-2 : 1e-12, 3);
  }
  if (!tame) spoil(problem, dice);
  if (problem.kind == Kind::equation || problem.primalDual || !dice.chance(0.25)) return problem;
  for (std::size_t i = problem.channels; i < problem.data.size(); ++i) {
    if (dice.chance(0.2)) problem.data[i] = NAN;
  }
  return problem;
}

void addKinkOrSampling(Case& problem, Dice& dice) {
  if (problem.kind == Kind::equation || problem.primalDual) return;
  if (dice.chance(0.15)) problem.mu = 0;
  if (problem.family() != "denoising, signal" || problem.ridge + problem.epsilon > 0) return;
  const double typical = dice.logUniform(1e-3, 1e3);
  problem.weights.resize(dice.chance(0.25) ? problem.rows : 0);
  for (double& weight : problem.weights) weight = typical * dice.logUniform(0.03, 30);
  if (!problem.weights.empty()) problem.chi *= typical;
  problem.positions.resize(dice.chance(0.25) ? problem.rows : 0);
  double place = 1e3 * dice.normal();
  const double step = dice.chance(0.5) ? typical : -typical;
  for (double& position : problem.positions) position = place += step * dice.logUniform(0.1, 10);
}

void shiftData(Case& problem, double shift) {
  for (std::size_t i = 0; i < problem.data.size(); ++i) {
    Quad sum = problem.kind == Kind::identity ? 1 : 0;
    for (std::size_t j = 0; j < problem.forward.columns; ++j)
      sum += problem.forward.at(i / problem.channels, j);
    problem.data[i] = static_cast<double>(problem.data[i] + shift * sum);
  }
}

void scale(Case& problem, double factor) {
  for (double& value : problem.data) value *= factor;
  for (double* number : {&problem.chi, &problem.mu, &problem.unit}) *number *= factor;
}

}  // namespace campaign
