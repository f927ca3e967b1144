// The fused kernels iterate on a part of a vector, with margins.
#pragma once

#include <cstddef>
#include <span>

namespace cosplit::kernels {

/// The entries [begin, end) of a vector.
struct Stretch {
  std::ptrdiff_t begin = 0;
  std::ptrdiff_t end = 0;

  [[nodiscard]] std::ptrdiff_t size() const { return end - begin; }
};

/// Sums over the counted values at one iteration. They add up over patches.
struct Sums {
  double residual = 0;  ///< squares of the residual, up to a factor
  double state = 0;     ///< x²
  double estimate = 0;  ///< y²
  double misfit = 0;    ///< (y − z)²
  double penalty = 0;   ///< the penalty of y, up to a factor
  double error = 0;     ///< (y − reference)²
};

/// One iteration.
struct Pass {
  Sums* sums = nullptr;  ///< added to, if not null
  bool advances = true;  ///< false leaves the state as it is; only for a measured last pass
};

/// The ends of a patch are free, as those of the data are. Where the data really goes on, each
/// iteration spoils a little more at that end, so the caller holds a margin there and refills it.
class Patch {
 public:
  enum class Field { state, data, reference };

  virtual ~Patch() = default;

  /// Sets the entries from `first` on, by their place in the whole vector of that field.
  /// A field is filled whole before the next `run`.
  virtual void write(Field field, std::ptrdiff_t first, std::span<const double> values) = 0;
  virtual void readState(std::ptrdiff_t first, std::span<double> values) const = 0;
  virtual void run(std::span<const Pass> passes) = 0;
};

}  // namespace cosplit::kernels
