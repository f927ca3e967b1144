#pragma once

#include "petsc/vectors.hpp"
#include "problems/models/model.hpp"

namespace cosplit::test {

/// The built-in model without a job, and without a shift of the unknown.
class BuiltIn {
 public:
  explicit BuiltIn(Regularised problem)
      : model(createModel(std::make_shared<const Regularised>(std::move(problem)))) {}
  /// By default, denoising by total variation.
  explicit BuiltIn(const Array& data, PriorSpec prior = {})
      : BuiltIn(Regularised{.data = {data.shape, Vector::share(data.values)},
                            .unknown = data.shape,
                            .prior = std::move(prior)}) {}
  explicit BuiltIn(Vec signal) : BuiltIn(Array{{sizeOf(signal)}, Vector::share(signal)}) {}

  [[nodiscard]] Problem at(Penalty penalty) const { return model->at(penalty); }

  std::shared_ptr<const Model> model;
};

}  // namespace cosplit::test
