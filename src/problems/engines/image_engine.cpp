#include "problems/engines/image_engine.hpp"

#include "cosplit/method.hpp"
#include "kernels/slab.hpp"
#include "problems/engines/patch_engine.hpp"
#include "problems/engines/volume_engine.hpp"

namespace cosplit {

std::unique_ptr<Engine> createImageEngine(const TwoTerms& terms, const Choice& choice,
                                          Huber huber) {
  using kernels::ImageStencil;
  const auto [chi, mu, epsilon] = huber;
  const LeastSquares& data = *terms.fit;
  const Spacing& spacing = terms.problem->spacing;
  // Some kernels take a root of (difference/μ)² in single precision first.
  const double tau = choice.step.tau;
  const bool kinked = mu == 0;
  if (chi == 0 || data.dataSize > 1e15 * (kinked ? chi * tau : mu) || (kinked && epsilon > 0))
    return nullptr;
  const Shape& shape = terms.data.shape;
  using enum Iteration;
  const Iteration method = choice.type->iteration;
  ImageStencil stencil{
      .columns = shape.columns,
      .channels = shape.channels,
      .knee = 2 * mu,
      .flux = chi / (4 * mu),
      .quadratic = epsilon / 4,
      .step = method == explicitOnB || method == primalDual ? tau / (1 + tau) : tau,
      .factors = spacing.factors,
      .group = static_cast<std::ptrdiff_t>(terms.problem->coupledChannels()),
      .colour = terms.problem->prior.couple == Coupling::colour};
  if (method == momentum) {
    stencil.scheme = ImageStencil::Scheme::momentum;
    stencil.momentum = theory::momentum(choice.constants, tau);
  } else if (method == primalDual) {
    const double sigma = theory::dualStep(tau, terms.analysis->normSquared);
    stencil.scheme = ImageStencil::Scheme::primalDual;
    stencil.momentum = choice.step.rate.after(2);
    stencil.dualStep = sigma / 2;
    stencil.dualKnee = chi + mu * (epsilon + sigma);
    stencil.dualFloor = epsilon / (epsilon + sigma);
    stencil.dualShrink = sigma * chi / (stencil.dualKnee * (epsilon + sigma));
  } else if (method != explicitStep && method != explicitOnB) {
    return nullptr;
  }
  double residualScale = 1 / lipschitzOfSum(choice.constants);
  if (choice.type->contractive || kinked) residualScale = kinked ? 1 : stencil.step;
  const SumScales scales{residualScale, kinked ? chi / 2 : chi * mu};
  if (shape.isVolume() || !spacing.isIsotropic())
    return stencil.group == 1 ? createVolumeEngine(data.data, shape, stencil, scales) : nullptr;
  const auto create = [stencil, width = shape.rowSize()](kernels::Stretch held,
                                                         kernels::Stretch owned) {
    const auto rowsOf = [&](kernels::Stretch values) {
      return kernels::Stretch{values.begin / width, values.end / width};
    };
    return std::make_unique<kernels::Slab>(stencil, rowsOf(held), rowsOf(owned));
  };
  return createPatchEngine(data.data, {.create = create,
                                       .blockLength = imageBlockLength,
                                       .haloWidth = shape.rowSize(),
                                       .scales = scales,
                                       .flopsPerValue = 30});
}

}  // namespace cosplit
