#include "problems/engines/image_path.hpp"

#include "cosplit/method.hpp"
#include "problems/engines/pencil_engine.hpp"

namespace cosplit {
namespace {

using kernels::variation::Scheme;

std::optional<Scheme> schemeOf(const Choice& choice, Huber huber, double normSquared) {
  const auto [chi, mu, epsilon] = huber;
  const double tau = choice.step.tau;
  using enum Iteration;
  const Iteration method = choice.type->iteration;
  Scheme scheme{.step = method == explicitOnB || method == primalDual ? tau / (1 + tau) : tau,
                .gradient = {mu, chi / mu, epsilon}};
  if (method == momentum) {
    scheme.kind = Scheme::Kind::momentum;
    scheme.momentum = theory::momentum(choice.constants, tau);
  } else if (method == primalDual) {
    const double sigma = theory::dualStep(tau, normSquared);
    const double knee = chi + mu * (epsilon + sigma);
    scheme.kind = Scheme::Kind::primalDual;
    scheme.momentum = choice.step.rate.after(2);
    scheme.dualStep = sigma;
    scheme.dual = {knee, sigma * chi / (knee * (epsilon + sigma)), epsilon / (epsilon + sigma)};
  } else if (method != explicitStep && method != explicitOnB) {
    return std::nullopt;
  }
  return scheme;
}

// Null where it does not apply.
std::unique_ptr<Engine> createImageEngine(const TwoTerms& terms, Orders orders,
                                          const Choice& choice, Huber huber) {
  const auto [chi, mu, epsilon] = huber;
  const bool kinked = mu == 0;
  // The kernels square differences in units of the knee.
  if (chi == 0 || terms.fit->dataSize > 1e15 * (kinked ? chi * choice.step.tau : mu) ||
      (kinked && epsilon > 0))
    return nullptr;
  const std::optional<Scheme> scheme = schemeOf(choice, huber, terms.analysis->normSquared);
  if (!scheme) return nullptr;
  const Shape& shape = terms.data.shape;
  const auto group = static_cast<std::int64_t>(terms.problem->coupledChannels());
  double residualScale = 1 / lipschitzOfSum(choice.constants);
  if (choice.type->contractive || kinked) residualScale = kinked ? 1 : scheme->step;
  return createPencilEngine(terms.fit->data, shape,
                            {.first = orders.first,
                             .second = orders.second,
                             .axes = shape.isVolume() ? 3U : 2U,
                             .factors = terms.problem->spacing.factors,
                             .columns = shape.columns,
                             .groups = shape.channels / group,
                             .group = group,
                             .colour = terms.problem->prior.couple == Coupling::colour},
                            *scheme, {residualScale, kinked ? chi : chi * mu});
}

class ImagePath final : public FastPath {
 public:
  ImagePath(const TwoTerms& terms, Orders orders) : terms_(terms), orders_(orders) {}

  void offer(Problem& problem, const GroupHuber& prior) const override {
    if (!terms_.plain) return;
    const Huber& huber = prior.huber();
    // A volume has no memory to spare for the gap, and the residual proves as much, but for its
    // rounding at a tiny μ.
    if (terms_.data.shape.isVolume() && (huber.mu == 0 || huber.chi < 1e4 * huber.mu))
      problem.splittings.front().certificate = nullptr;
    problem.fusedEngine = [terms = terms_.shared_from_this(), orders = orders_,
                           huber](const Choice& choice) {
      return createImageEngine(*terms, orders, choice, huber);
    };
  }

 private:
  const TwoTerms& terms_;
  Orders orders_;
};

}  // namespace

std::shared_ptr<FastPath> createImagePath(const TwoTerms& terms, Orders orders) {
  return std::make_shared<ImagePath>(terms, orders);
}

}  // namespace cosplit
