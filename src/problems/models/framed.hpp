#pragma once

#include <functional>
#include <memory>

#include "cosplit/model.hpp"

namespace cosplit {

/// A model of the unknown less an origin, which may be null.
struct Frame {
  std::shared_ptr<const Model> model;
  Vector origin;
};

/// A model that works in a frame of its own, and has a spread.
class Framed final : public Model {
 public:
  using Spread = std::function<double(Penalty)>;

  Framed(Frame usual, Spread spread) : usual_(std::move(usual)), spread_(std::move(spread)) {}

  /// Takes another instead at the penalties for which `needed` says so. It is made on first use.
  void addFrame(std::function<Frame()> create, std::function<bool(Penalty)> needed) {
    createOther_ = std::move(create);
    needsOther_ = std::move(needed);
  }

  [[nodiscard]] Problem at(Penalty penalty) const override {
    const Frame& frame = needsOther_ && needsOther_(penalty) ? other_ : usual_;
    if (!frame.model) other_ = createOther_();
    Problem problem = frame.model->at(penalty);
    problem.origin = Vector::share(frame.origin);
    problem.spread = spread_(penalty);
    if (&frame == &other_) problem.direct = usual_.model->at(penalty).direct;
    return problem;
  }

  [[nodiscard]] bool hasDegreesOfFreedom() const override {
    return usual_.model->hasDegreesOfFreedom();
  }
  // The usual origin is a constant, which the penalty ignores.
  [[nodiscard]] double degreesOfFreedom(Penalty penalty, Vec solution) const override {
    return usual_.model->degreesOfFreedom(penalty, solution);
  }
  [[nodiscard]] std::size_t batchSize() const override { return usual_.model->batchSize(); }
  void runBatch() const override { usual_.model->runBatch(); }

 private:
  Frame usual_;
  Spread spread_;
  mutable Frame other_;
  std::function<Frame()> createOther_;
  std::function<bool(Penalty)> needsOther_;
};

}  // namespace cosplit
