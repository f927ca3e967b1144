#pragma once

#include <tuple>

#include "kernels/losses/absolute.hpp"
#include "kernels/losses/huber.hpp"
#include "kernels/losses/poisson.hpp"
#include "kernels/losses/squares.hpp"

namespace cosplit::kernels {

using AllLosses = std::tuple<SquaresLoss, HuberLoss, AbsoluteLoss, PoissonLoss>;

}  // namespace cosplit::kernels
