#pragma once

#include <vector>

#include "cosplit/certificate.hpp"
#include "operators/grid/mirror.hpp"
#include "terms/function.hpp"

namespace cosplit {

/// What holds of the values of one channel.
struct ChannelBox {
  double lower = -unbounded;
  double upper = unbounded;
  /// Of the ridge.
  double centre = 0;
};

/// All that concerns single values: bounds, (ridge/2)·‖x − centre‖², and that a margin mirrors
/// them.
class Box final : public Function {
 public:
  /// Values of one channel, on one line of a grid or anywhere in an array.
  struct Run {
    std::size_t begin = 0;
    std::size_t end = 0;
    std::size_t line = 0;
  };

  /// It acts on this rank's `runs`, of `pixels` in all. Any `mirror` must outlive it.
  Box(std::vector<Run> runs, std::int64_t pixels, std::vector<ChannelBox> channels, double ridge,
      const Mirror* mirror = nullptr);

  /// The gradient of the ridge.
  void apply(Vec x, Vec out) override;
  void resolvent(double tau, Vec x, Vec out) override;
  /// That of the ridge. The estimates that it is asked about lie within the bounds.
  double value(Vec x) override;
  void confine(Vec dual) const override;
  [[nodiscard]] double fenchelGap(Vec x, Vec dual, double share) const override;

  /// Whether its conjugate is finite everywhere.
  [[nodiscard]] bool takesAnyDual() const;
  /// Takes `imbalance` off the dual variable, as far as that is free: at values on a bound.
  void absorb(Vec x, Vec imbalance, Vec dual) const;

  [[nodiscard]] double ridge() const { return ridge_; }
  [[nodiscard]] const ChannelBox& of(std::size_t line) const {
    return channels_[line % channels_.size()];
  }

 private:
  /// Calls visit(place, its channel's box, its line).
  template <class Visit>
  void forEachValue(Visit visit) const;

  std::vector<Run> runs_;
  std::vector<ChannelBox> channels_;
  double ridge_;
  const Mirror* mirror_;
};

}  // namespace cosplit
