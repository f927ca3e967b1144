#pragma once

#include "problems/models/regularised.hpp"

namespace cosplit {

/// loss∘A + prior∘transform + bounds, for `admm` and `dys`. With `centred`, it works on the unknown
/// less a level, and has a spread. Collective. Throws InputError for data that the loss cannot
/// take.
std::shared_ptr<const Model> createSummedModel(const Regularised& problem, bool centred);

/// A model of the same problem as two terms, with that sum as a further splitting. It works on the
/// data `centred` and the unknown less `origin`, which is null or constant in each channel.
std::shared_ptr<const Model> withSummedSplitting(std::shared_ptr<const Model> model,
                                                 const Regularised& problem, const Array& centred,
                                                 Vec origin);

}  // namespace cosplit
