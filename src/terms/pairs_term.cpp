#include "terms/pairs_term.hpp"

#include <optional>

#include "cosplit/certificate.hpp"
#include "petsc/comm.hpp"
#include "petsc/gather.hpp"
#include "petsc/vectors.hpp"
#include "terms/prior_term.hpp"

namespace cosplit {
namespace {

Traits traitsOf(const GroupHuber& prior, Pairs pairs, const std::shared_ptr<LeastSquares>& fit) {
  const Traits whole = PriorTerm::traitsOf(prior, 0);
  Traits traits = fit ? LeastSquaresTerm(fit).traits()
                      : Traits{.cocoercivity = unbounded,
                               .gradient = true,
                               .hasApply = true,
                               .hasValue = true,
                               .provenance = Provenance::proven};
  const double own = pairs == Pairs::all ? whole.cocoercivity : 2 * prior.traits().cocoercivity;
  traits.cocoercivity = fit ? 1 / (1 / traits.cocoercivity + 1 / own) : own;
  traits.hasResolvent = pairs != Pairs::all;
  traits.offset += whole.offset;
  if (fit) traits.typicalMonotonicity = 0.1 * fit->curvature().highest;
  return traits;
}

class PairsTerm final : public Term {
 public:
  PairsTerm(GroupHuber prior, Pairs pairs, std::shared_ptr<LeastSquares> fit)
      : Term(traitsOf(prior, pairs, fit)), prior_(std::move(prior)), pairs_(pairs) {
    if (fit) fit_.emplace(std::move(fit));
  }

  void apply(Vec x, Vec out) override {
    fit_ ? fit_->apply(x, out) : check(VecZeroEntries(out));
    const Writing gradient(out);
    forEachPair(x, [&](std::size_t left, double d, Huber h) {
      const double half = d / 2 * h.solve({.ofGradient = 1}, std::abs(d));
      if (left > 0) gradient[left - 1] -= half;
      if (left < gradient.size()) gradient[left] += half;
    });
  }

  // After the resolvent of the fit, a pull moves each sample by its mobility, 1/(1 + τ·weight).
  void resolvent(double tau, Vec x, Vec out) override {
    if (fit_ && tau != std::exchange(tau_, tau)) {
      const Vector ones = duplicate(x);
      check(VecSet(ones, 1));
      InnerSolve exact;
      fit_->function().forward->solve(1, tau, ones, out, exact);
      withGhosts(out, mobility_);
    }
    fit_ ? fit_->resolvent(tau, x, out) : check(VecCopy(x, out));
    const Writing y(out);
    forEachPair(out, [&](std::size_t left, double d, Huber h) {
      const double ofLeft = fit_ ? mobility_[left] : 1;
      const double ofRight = fit_ ? mobility_[left + 1] : 1;
      const double half =
          d / 2 * h.solve({.a = tau * (ofLeft + ofRight) / 4, .ofGradient = tau}, std::abs(d));
      if (left > 0) y[left - 1] += ofLeft * half;
      if (left < y.size()) y[left] -= ofRight * half;
    });
  }

  double value(Vec x) override {
    double sum = 0;
    forEachPair(x, [&](std::size_t left, double d, Huber h) {
      sum += left > 0 ? h.value(std::abs(d)) : 0;
    });
    sum = sumOver(commOf(x), sum);
    return sum + (fit_ ? fit_->value(x) : 0);
  }

 private:
  // This rank's entries, between the one before and the one after them.
  void withGhosts(Vec vector, std::vector<double>& all) {
    const Range owned = ownedRange(vector);
    if (!ends_) {
      const auto within = [last = sizeOf(vector) - 1](std::int64_t n) {
        return static_cast<PetscInt>(std::clamp<std::int64_t>(n, 0, last));
      };
      ends_.emplace(vector, std::vector{within(owned.begin - 1), within(owned.end)});
    }
    const Reading own(vector);
    std::array<double, 2> ghosts{};
    ends_->fetch(own.data(), ghosts.data());
    all.assign(1, ghosts[0]);
    all.insert(all.end(), own.begin(), own.end());
    all.push_back(ghosts[1]);
  }

  // Calls visit(place of the left sample among those with ghosts, half the difference, its penalty)
  // for each pair of which this rank has a sample. Both ranks work out a pair that they share.
  template <class Visit>
  void forEachPair(Vec x, Visit visit) {
    const Analysis& analysis = prior_.analysis();
    if (analysis.lengths != nullptr && lengths_.empty()) withGhosts(analysis.lengths, lengths_);
    if (analysis.bias != nullptr && bias_.empty()) withGhosts(analysis.bias, bias_);
    withGhosts(x, samples_);
    const Range owned = ownedRange(x);
    const std::int64_t end = owned.size() > 0 ? std::min(owned.end, sizeOf(x) - 1) : 0;
    const std::int64_t stride = pairs_ == Pairs::all ? 1 : 2;
    std::int64_t n = std::max<std::int64_t>(owned.begin - 1, 0);
    const Huber h = prior_.huber();
    for (n += (n + static_cast<std::int64_t>(pairs_)) % stride; n < end; n += stride) {
      const auto left = static_cast<std::size_t>(n - owned.begin + 1);
      visit(left, (samples_[left + 1] - samples_[left]) / 2 + (bias_.empty() ? 0 : bias_[left]),
            Huber{h.chi, lengths_.empty() ? h.mu : h.mu * lengths_[left]});
    }
  }

  GroupHuber prior_;
  Pairs pairs_;
  std::optional<LeastSquaresTerm> fit_;
  std::optional<Gather> ends_;
  double tau_ = 0;
  std::vector<double> samples_;
  std::vector<double> mobility_;
  std::vector<double> lengths_;
  std::vector<double> bias_;
};

}  // namespace

std::shared_ptr<Term> createPairsTerm(const GroupHuber& prior, Pairs pairs,
                                      std::shared_ptr<LeastSquares> fit) {
  return std::make_shared<PairsTerm>(prior, pairs, std::move(fit));
}

}  // namespace cosplit
