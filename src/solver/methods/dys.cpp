// The three-operator splitting of Davis and Yin, Set-Valued and Variational Analysis 25, 2017:
//   y = J_{τB}x,  x += J_{τA}(2y − x − τCy) − y
// A and B are summands without a map, and C is all the others.
#include <algorithm>
#include <cmath>
#include <optional>

#include "petsc/vectors.hpp"
#include "solver/methods/admm_penalties.hpp"
#include "solver/methods/methods.hpp"
#include "terms/views.hpp"

namespace cosplit::methods {
namespace {

struct Roles {
  /// Those whose resolvents are taken, at most two: B, then A.
  std::vector<std::size_t> implicit;
  /// Null if there are no others.
  std::shared_ptr<Term> c;
};

// Those that have to be implicit first, and then the last that can be.
std::optional<Roles> rolesIn(const Summation& summation) {
  const std::vector<Summand>& all = summation.summands();
  Roles roles;
  std::vector<Summand> others;
  for (const bool smooth : {false, true}) {
    for (std::size_t i = all.size(); i-- > 0;) {
      const Traits& traits = all[i].term->traits();
      if ((traits.hasApply && traits.cocoercivity > 0) != smooth) continue;
      if (all[i].map == nullptr && traits.hasResolvent && roles.implicit.size() < 2) {
        roles.implicit.push_back(i);
      } else if (smooth) {
        others.push_back(all[i]);
      } else {
        return std::nullopt;
      }
    }
  }
  std::ranges::sort(roles.implicit, std::greater());
  if (!others.empty()) roles.c = termOf(std::move(others), summation.provenance());
  return roles;
}

class DavisYin final : public Method {
 public:
  DavisYin(const Splitting& splitting, const Choice& choice)
      : Method(splitting, choice),
        summation_(summationOf(splitting)),
        roles_(*rolesIn(*summation_)) {}

  void lift(Vec point, Vec x) override {
    check(VecCopy(point, x));
    if (roles_.implicit.empty() || !implicit(0).traits().hasApply) return;
    implicit(0).apply(point, x);
    combine(x, 1, point, tau, x);
  }

  void estimate(Vec x, Vec y) override {
    resolve(0, x, y);
    y_ = Vector::share(y);
  }

  void step(Vec x, Vec y, Vec next) override {
    resolve(1, reflected(x, y), next);
    combine(next, 1, next, -1, y);
    combine(next, 1, x, 1, next);
  }

  std::vector<Vector> duals(Vec x) override {
    std::vector<Vector> all(summation_->summands().size());
    for (std::size_t role = 0; role < roles_.implicit.size(); ++role) {
      Vec argument = role == 0 ? x : reflected(x, y_);
      Vec dual = ensureLike(all[roles_.implicit[role]], x);
      resolve(role, argument, dual);
      combine(dual, 1, argument, -1, dual);
      check(VecScale(dual, 1 / tau));
    }
    return all;
  }

  double initialBound(Vec /*x*/, Vec /*reference*/, Vec /*scratch*/) override {
    return notMeasured;
  }

 protected:
  [[nodiscard]] double amplification() const override { return 4; }

 private:
  Term& implicit(std::size_t role) { return *summation_->summands()[roles_.implicit[role]].term; }

  void resolve(std::size_t role, Vec x, Vec out) {
    role < roles_.implicit.size() ? implicit(role).resolvent(tau, x, out) : check(VecCopy(x, out));
  }

  Vec reflected(Vec x, Vec y) {
    Vec out = work(x);
    roles_.c ? roles_.c->apply(y, out) : check(VecZeroEntries(out));
    combine(out, 2, y, -tau, out);
    combine(out, 1, out, -1, x);
    return out;
  }

  std::shared_ptr<const Summation> summation_;
  Roles roles_;
  Vector y_;
};

PlanForSum plan(const Summation& summation) {
  const std::optional<Roles> roles = rolesIn(summation);
  if (!roles) return {"all terms must be smooth, but for two that have a resolvent and no map"};
  const double limit = roles->c ? 2 * roles->c->traits().cocoercivity : unbounded;
  const double usual = AdmmPenalties::usualStep(summation);
  const double tau = std::min(0.95 * limit, roles->implicit.size() == 2 ? usual : 1e4 * usual);
  double cost = 2 + (roles->c ? roles->c->traits().applyCost : 0);
  for (const std::size_t i : roles->implicit)
    cost += summation.summands()[i].term->traits().resolventCost;
  return {.tau = tau,
          .allowed = {limit},
          .iterations = 2000 * std::max(1.0, usual / tau),
          .cost = cost};
}

}  // namespace

MethodType dys() {
  return {.name = "dys",
          .summary = "Davis-Yin splitting of three terms",
          .theory = &theory::withoutRate,
          .needs = {.summands = true},
          .create = construct<DavisYin>,
          .takesKinks = true,
          .iteration = Iteration::threeTerms,
          .planForSum = plan};
}

}  // namespace cosplit::methods
