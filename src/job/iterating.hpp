#pragma once

#include "cosplit/model.hpp"

namespace cosplit {

/// Keeps `auto` with the iterations: `always`, or else where μ > 0.
class Iterating final : public Model {
 public:
  Iterating(std::shared_ptr<const Model> model, bool always)
      : model_(std::move(model)), always_(always) {}

  [[nodiscard]] Problem at(Penalty penalty) const override {
    Problem problem = model_->at(penalty);
    if (always_ || penalty.mu > 0) problem.onRequest.emplace_back("direct");
    return problem;
  }
  [[nodiscard]] bool hasDegreesOfFreedom() const override { return model_->hasDegreesOfFreedom(); }
  [[nodiscard]] double degreesOfFreedom(Penalty penalty, Vec solution) const override {
    return model_->degreesOfFreedom(penalty, solution);
  }
  [[nodiscard]] std::size_t batchSize() const override { return model_->batchSize(); }
  void runBatch() const override { model_->runBatch(); }

 private:
  std::shared_ptr<const Model> model_;
  bool always_;
};

}  // namespace cosplit
