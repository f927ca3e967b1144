// Each method's step on 1-D denoising, multiplied out into a stencil.
#include "problems/engines/signal_engine.hpp"

#include <optional>

#include "cosplit/method.hpp"
#include "kernels/chain.hpp"
#include "problems/engines/patch_engine.hpp"

namespace cosplit {
namespace {

using kernels::Pull;
using kernels::Shape;
using kernels::Stencil;

// An explicit step of length `tau` on the penalty of some pairs.
Pull gradientPull(Penalty penalty, double tau) {
  return {2 * penalty.mu, tau * penalty.chi / (4 * penalty.mu)};
}

// The resolvent with step `tau` of the penalty of disjoint pairs.
Pull resolventPull(Penalty penalty, double tau) {
  const double threshold = tau * penalty.chi / 2;
  return {2 * (penalty.mu + threshold), threshold / (2 * (penalty.mu + threshold))};
}

Pull times(double factor, Pull pull) {
  return {pull.limit, factor * pull.gain};
}

// Weights of the state and of the data that add up to `total` exactly wherever that is possible.
// Otherwise their rounding would shift the level of the solution by ε/(1 − r).
void setWeights(Stencil& stencil, double total, double dataShare) {
  stencil.keep = total - total * dataShare;
  stencil.data = stencil.keep < total ? total - stencil.keep : total * dataShare;
}

Stencil forward(Shape shape, double dataShare, Pull first, Pull second) {
  Stencil stencil{.shape = shape, .first = first, .second = second};
  setWeights(stencil, 1, dataShare);
  return stencil;
}

// Peaceman-Rachford with the step `onA` on the data and the odd pairs, and `onB` on the even pairs.
Stencil reflected(Penalty penalty, double onA, double onB) {
  const double scale = 1 + onB / onA;
  const double share = onA / (1 + onA);
  const Pull even = resolventPull(penalty, onB);
  const Pull odd = resolventPull(penalty, share);
  Stencil stencil{.shape = Shape::reflected,
                  .first = times(1 + onA / onB, even),
                  .second = {scale * odd.limit, odd.gain},
                  .reflect = scale - 1,
                  .estimateGain = even.gain};
  setWeights(stencil, scale, share);
  return stencil;
}

std::optional<Stencil> stencilOfStep(const Choice& choice, Penalty penalty) {
  using enum Iteration;
  const Iteration method = choice.type->iteration;
  const bool oddAndEven = choice.splitting == 1;
  const double tau = choice.step.tau;
  const double share = tau / (1 + tau);
  const Pull explicitPull = gradientPull(penalty, tau);
  const Pull dampedPull = gradientPull(penalty, share);
  if (method == explicitStep) return forward(Shape::parallel, tau, explicitPull, explicitPull);
  if (method == explicitOnB && !oddAndEven)
    return forward(Shape::parallel, share, dampedPull, dampedPull);
  if (method == explicitOnA) {
    Stencil stencil = forward(Shape::serial, tau, explicitPull, resolventPull(penalty, tau));
    stencil.firstParity = 1;
    return stencil;
  }
  if (method == explicitOnB) {
    return forward(Shape::serial, share, dampedPull, resolventPull(penalty, share));
  }
  if (method == douglas) {
    const Pull even = resolventPull(penalty, tau);
    Stencil stencil =
        forward(Shape::averaged, share, times(2 / (1 + tau), even), resolventPull(penalty, share));
    stencil.estimateGain = even.gain;
    return stencil;
  }
  if (method == peaceman) return reflected(penalty, tau, tau);
  if (method == leveraged)
    return reflected(penalty, theory::leveragedStep(choice.constants, tau), tau);
  return std::nullopt;
}

}  // namespace

std::unique_ptr<Engine> createSignalEngine(Vec signal, const Choice& choice, Penalty penalty) {
  std::optional<Stencil> stencil = stencilOfStep(choice, penalty);
  if (!stencil) return nullptr;
  stencil->huberKnee = 2 * penalty.mu;
  const auto create = [=](kernels::Stretch held, kernels::Stretch owned) {
    return std::make_unique<kernels::Chain>(*stencil, held, owned);
  };
  return createPatchEngine(signal, {.create = create,
                                    .blockLength = signalBlockLength,
                                    .haloWidth = 2,
                                    .scales = {.penalty = penalty.chi / (4 * penalty.mu)},
                                    .flopsPerValue = 11});
}

}  // namespace cosplit
