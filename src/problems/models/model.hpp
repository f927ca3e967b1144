#pragma once

#include "cosplit/model.hpp"
#include "problems/models/regularised.hpp"

namespace cosplit {

/// The one model of all built-in problems with a prior. Collective. Throws InputError for data that
/// the loss cannot take.
///
/// Given a relative `tolerance`, it works on the unknown less a shift, so that neither an offset
/// nor outliers keep it from that tolerance, and its problems have a spread.
std::shared_ptr<const Model> createModel(std::shared_ptr<const Regularised> problem,
                                         std::optional<double> tolerance = {});

}  // namespace cosplit
