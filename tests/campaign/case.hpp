// A random problem as plain numbers. Neither this nor the oracle uses any of cosplit.
#pragma once

#include <cmath>
#include <random>
#include <string>
#include <vector>

namespace campaign {

#ifdef __SIZEOF_FLOAT128__
__extension__ using Quad = __float128;
#else
using Quad = long double;
#endif

using Values = std::vector<double>;
using Quads = std::vector<Quad>;

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  double uniform(double least = 0, double most = 1) {
    return std::uniform_real_distribution(least, most)(engine_);
  }
  double logUniform(double least, double most) { return least * std::pow(most / least, uniform()); }
  double normal() { return std::normal_distribution()(engine_); }
  bool chance(double probability) { return uniform() < probability; }
  /// Both ends included.
  std::size_t between(std::size_t least, std::size_t most) {
    return least + engine_() % (most - least + 1);
  }

 private:
  std::mt19937_64 engine_;
};

/// Row by row.
struct Dense {
  std::size_t rows = 0;
  std::size_t columns = 0;
  Values entries{};

  double& at(std::size_t i, std::size_t j) { return entries[i * columns + j]; }
  [[nodiscard]] double at(std::size_t i, std::size_t j) const { return entries[i * columns + j]; }
};

enum class Kind : std::uint8_t { identity, blur, sparse, dense, equation };

struct Case {
  Kind kind = Kind::identity;
  /// Of the unknown.
  std::size_t rows = 1;
  std::size_t columns = 1;
  std::size_t channels = 1;
  std::size_t slices = 1;
  /// The size of a voxel along each axis, the slowest first; empty for all equal.
  Values spacing;
  /// NaN where it is missing.
  Values data;
  /// The size of what varies in a value of the unknown.
  double unit = 1;
  bool hasOutliers = false;

  /// On one channel. That of a blur follows from its kernel, which has the rows of all its slices.
  Dense forward;
  Dense kernel;
  std::size_t kernelSlices = 1;
  double ridge = 0;

  /// Without a wavelet, the prior is tv, tv2, tv12 or matrix, with none, channels or colour.
  std::string prior = "tv";
  std::string couple = "none";
  Dense transform;
  /// About the size of its entries.
  double gainOfPrior = 1;
  std::string wavelet;
  Values levelWeights;
  double epsilon = 0;
  bool primalDual = false;
  double chi = 0;
  double mu = 1;
  /// Of a signal that is denoised; empty for all 1, and for even steps.
  Values weights;
  Values positions;

  /// The diagonal blocks of an equation's two matrices.
  std::vector<Dense> blocksOfA;
  std::vector<Dense> blocksOfB;

  [[nodiscard]] std::size_t pixels() const { return slices * rows * columns; }
  [[nodiscard]] bool hasGaps() const;
  [[nodiscard]] std::string family() const;
};

/// A random size for each axis of a volume, now and then.
void addSpacing(Case& problem, Dice& dice);

/// A `tame` one has no offset, no outliers and no scale, and is solved in few iterations.
Case randomCase(Dice& dice, bool tame, bool volume);

/// Now and then sets μ to 0, or gives a signal weights and positions.
void addKinkOrSampling(Case& problem, Dice& dice);

/// Adds to the data what `shift` added to every unknown would.
void shiftData(Case& problem, double shift);

/// Multiplies the solution by `factor`.
void scale(Case& problem, double factor);

}  // namespace campaign
