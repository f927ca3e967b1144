#include "sum_case.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace campaign {
namespace {

// The place in the unknown that tap `tap` of `taps` sees from sample `i` of `length`.
std::size_t seenFrom(std::size_t i, std::size_t tap, std::size_t taps, std::size_t length,
                     const std::string& boundary) {
  if (boundary == "unknown") return i + taps - 1 - tap;
  const std::size_t period = boundary == "reflect" ? 2 * length : length;
  const std::size_t place = (i + taps / 2 + taps * period - tap) % period;
  return place < length ? place : period - 1 - place;
}

void chooseShapes(SumCase& all, Dice& dice, bool volume) {
  Case& whole = all.whole;
  const bool signal = !volume && dice.chance(0.3);
  const std::size_t unit = std::size_t{1} << whole.levelWeights.size();
  whole.channels = !signal && dice.chance(0.12) && !(volume && unit > 1) ? 3 : 1;
  if (whole.couple != "none") whole.channels = whole.couple == "colour" ? 3 : 2;
  std::size_t most = signal ? 40 / whole.channels : whole.channels > 1 ? 4 : 8;
  if (volume) most = whole.channels > 1 ? 3 : 4;
  const auto length = [&] { return unit * dice.between((unit + 2) / unit, most / unit); };
  whole.rows = length();
  whole.columns = signal ? 1 : length();
  if (volume) whole.slices = length();
  if (volume && whole.wavelet.empty()) addSpacing(whole, dice);
  all.given = whole;
  if (whole.kind != Kind::blur) return;
  Case& given = all.given;
  const auto taps = [&](std::size_t& size) {
    if (size == 1) return size;
    const std::size_t limit = all.boundary == "reflect"   ? size + 2
                              : all.boundary == "unknown" ? size - 1
                                                          : size;
    const std::size_t count = dice.between(1, std::min<std::size_t>(limit, 5));
    if (all.boundary == "unknown") size -= count - 1;
    return count;
  };
  given.kernel.rows = taps(given.rows);
  given.kernel.columns = taps(given.columns);
  given.kernelSlices = taps(given.slices);
  given.kernel.rows *= given.kernelSlices;
}

void addOperator(SumCase& all, Dice& dice) {
  Case& given = all.given;
  Dense& matrix = all.whole.forward;
  const double least = all.fit.loss == "poisson" || dice.chance(0.7) ? 0.1 : -0.3;
  if (given.kind == Kind::identity) return;
  matrix = {given.kind == Kind::blur ? given.pixels()
                                     : dice.between(given.pixels() / 6 + 1, 2 * given.pixels()),
            all.whole.pixels()};
  matrix.entries.resize(matrix.rows * matrix.columns);
  if (given.kind != Kind::blur) {
    for (std::size_t i = 0; i < matrix.rows; ++i) {
      matrix.at(i, i % matrix.columns) = 0.6;
      for (int k = 0; k < 3; ++k)
        matrix.at(i, dice.between(0, matrix.columns - 1)) += dice.uniform(least, 1) / 4;
    }
    given.forward = matrix;
    return;
  }
  Dense& kernel = given.kernel;
  const auto taps = static_cast<double>(kernel.rows * kernel.columns);
  for (std::size_t k = 0; k < kernel.rows * kernel.columns; ++k) {
    kernel.entries.push_back((k == 0 ? 1 : dice.uniform(least, 1)) * 2 / taps);
    for (std::size_t i = 0; i < matrix.rows; ++i) {
      const std::size_t line = i / given.columns;
      const std::size_t tall = kernel.rows / given.kernelSlices;
      const std::size_t row =
          all.whole.rows * seenFrom(line / given.rows, k / kernel.columns / tall,
                                    given.kernelSlices, given.slices, all.boundary) +
          seenFrom(line % given.rows, k / kernel.columns % tall, tall, given.rows, all.boundary);
      const std::size_t column = seenFrom(i % given.columns, k % kernel.columns, kernel.columns,
                                          given.columns, all.boundary);
      matrix.at(i, row * all.whole.columns + column) += kernel.entries.back();
    }
  }
}

Values randomData(std::size_t size, std::size_t channels, Dice& dice) {
  const double outlier = dice.chance(0.2) ? dice.logUniform(20, 1e5) : 20;
  const double roughness = dice.chance(0.15) ? dice.logUniform(3, 100) : 0.5;
  const double faintness = dice.chance(0.5) ? dice.logUniform(1e-9, 0.01) : 1;
  Values data(size);
  double level = 2;
  for (std::size_t i = 0; i < size; ++i) {
    if (dice.chance(0.15)) level = dice.uniform(0, 5);
    data[i] = level + (2 * i < size ? roughness : 0.5) * dice.normal();
    if (dice.chance(0.04)) data[i] += outlier;
    if (i % channels == 2) data[i] *= faintness;
  }
  return data;
}

void addData(SumCase& all, Dice& dice) {
  Case& given = all.given;
  const bool matrix = given.kind == Kind::sparse || given.kind == Kind::dense;
  const std::size_t size = (matrix ? given.forward.rows : given.pixels()) * given.channels;
  const bool weighted = dice.chance(0.3);
  const double missing = dice.chance(0.25) ? 0.2 : 0;
  const double leastWeight = dice.chance(0.3) ? 1e-9 : 0.1;
  for (double value : randomData(size, given.channels, dice)) {
    if (all.fit.loss == "poisson") value = std::max(0.0, std::round(value));
    const double weight = weighted ? dice.logUniform(dice.chance(0.3) ? leastWeight : 0.1, 10) : 1;
    const bool absent = given.data.size() >= given.channels && dice.chance(missing);
    given.data.push_back(absent && !weighted ? NAN : value);
    all.whole.data.push_back(absent ? NAN : value);
    if (weighted) given.weights.push_back(absent ? 0 : weight);
    if (!absent) all.fit.weights.push_back(weight);
  }
}

// The edges of a graph, or random rows, of any rank.
void addTransform(SumCase& all, Dice& dice) {
  const std::size_t pixels = all.whole.pixels();
  Dense matrix{dice.between(pixels / 2 + 1, 3 * pixels), pixels};
  matrix.entries.resize(matrix.rows * pixels);
  const bool isGraph = dice.chance(0.6);
  const double gain = dice.chance(0.3) ? dice.logUniform(1e-3, 1e3) : 1;
  for (std::size_t i = 0; i < matrix.rows; ++i) {
    const double weight = gain * dice.uniform(0.2, 1);
    const std::size_t first = dice.between(0, pixels - 1);
    matrix.at(i, first) = weight;
    matrix.at(i, (first + dice.between(1, pixels - 1)) % pixels) = -weight;
    if (!isGraph) matrix.at(i, dice.between(0, pixels - 1)) += gain * dice.normal() / 2;
  }
  for (Case* one : {&all.whole, &all.given}) {
    one->transform = matrix;
    one->gainOfPrior = gain;
    one->chi /= gain;
    one->mu *= gain;
  }
}

void addPositions(SumCase& all, Dice& dice) {
  const double step = dice.chance(0.5) ? 3 : -3;
  double place = 1e3 * dice.normal();
  all.given.positions.resize(all.given.rows);
  for (double& position : all.given.positions) position = place += step * dice.logUniform(0.3, 3);
  all.whole.positions = all.given.positions;
}

void chooseFit(SumCase& all, Dice& dice) {
  all.fit.loss = std::array{"squares", "huber", "l1", "poisson"}[dice.between(0, 3)];
  all.fit.scale = dice.logUniform(0.1, 2);
  const Kind matrix = dice.chance(0.5) ? Kind::sparse : Kind::dense;
  all.whole.kind = std::array{Kind::identity, Kind::blur, Kind::blur,
                              Kind::blur,     Kind::blur, matrix}[dice.between(0, 5)];
  if (all.whole.kind == Kind::blur)
    all.boundary = std::array{"periodic", "reflect", "unknown"}[dice.between(0, 2)];
}

void choosePenalty(Case& whole, Dice& dice) {
  whole.chi = dice.chance(0.03) ? 0 : dice.logUniform(0.02, 5);
  whole.mu = dice.chance(0.5) ? 0 : dice.logUniform(0.01, 1);
}

void chooseBox(SumCase& all, Dice& dice) {
  if (dice.chance(0.15)) all.whole.ridge = dice.logUniform(1e-3, 1);
  if (dice.chance(0.4)) all.fit.lower = dice.uniform(-1, 2);
  if (dice.chance(0.4)) all.fit.upper = dice.uniform(2.1, 5);
}

}  // namespace

std::string SumCase::family() const {
  const std::string forward = given.kind == Kind::blur       ? boundary
                              : given.kind == Kind::identity ? "identity"
                                                             : "matrix";
  if (given.prior != "tv" || given.couple != "none")
    return given.prior + " " + given.couple + " " + forward;
  return fit.loss + " " + forward + (given.wavelet.empty() ? " tv" : " wav");
}

SumCase randomSumCase(Dice& dice, bool volume) {
  SumCase all;
  Case& whole = all.whole;
  chooseFit(all, dice);
  if (dice.chance(0.35)) {
    whole.wavelet = dice.chance(0.5) ? "haar" : "db2";
    whole.levelWeights = dice.chance(0.5) ? Values{1} : Values{1, 0.5};
  } else if (dice.chance(0.15)) {
    whole.epsilon = dice.logUniform(0.01, 1);
  }
  choosePenalty(whole, dice);
  chooseBox(all, dice);
  chooseShapes(all, dice, volume);
  addOperator(all, dice);
  addData(all, dice);
  return all;
}

SumCase randomPriorCase(Dice& dice, bool volume) {
  SumCase all;
  Case& whole = all.whole;
  if (dice.chance(0.67)) {
    chooseFit(all, dice);
    chooseBox(all, dice);
  }
  whole.prior = std::array{"tv", "tv2", "tv2", "tv12", "matrix"}[dice.between(0, 4)];
  if (whole.prior == "tv" || dice.chance(0.35))
    whole.couple = dice.chance(0.5) ? "channels" : "colour";
  choosePenalty(whole, dice);
  chooseShapes(all, dice, volume);
  if (whole.prior == "matrix") addTransform(all, dice);
  const bool mayBeUneven = whole.prior.starts_with("tv") && whole.prior != "tv" &&
                           whole.columns == 1 && whole.kind == Kind::identity && whole.ridge == 0;
  if (mayBeUneven && dice.chance(0.5)) addPositions(all, dice);
  addOperator(all, dice);
  addData(all, dice);
  return all;
}

}  // namespace campaign
