#include "problems/engines/exact_trend.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/beam/audit.hpp"
#include "petsc/exchange.hpp"
#include "petsc/relay.hpp"
#include "petsc/vectors.hpp"
#include "problems/engines/knot_search.hpp"

namespace cosplit {
namespace {

namespace beam = kernels::beam;
using kernels::LineFit;

// `wanted` of a whole of which the ranks have disjoint parts.
void fetchRange(MPI_Comm comm, Range had, const double* from, Range wanted, double* to) {
  const std::vector<Range> all = gatheredFromAll<Range>(comm, std::array{had, wanted});
  Runs sent;
  Runs received;
  for (int rank = 0; rank < sizeOf(comm); ++rank) {
    const Range* theirs = &all[2 * static_cast<std::size_t>(rank)];
    const Range out = overlapOf(had, theirs[1]);
    const Range in = overlapOf(wanted, theirs[0]);
    if (out.size() > 0) sent.add(rank, out.begin - had.begin, out.size());
    if (in.size() > 0) received.add(rank, in.begin - wanted.begin, in.size());
  }
  Exchange(comm, sent, received)(from, to);
}

class ExactTrend final : public FastPath, public std::enable_shared_from_this<ExactTrend> {
 public:
  explicit ExactTrend(const TwoTerms& terms)
      : problem_(terms.problem),
        comm_(commOf(terms.data.values)),
        level_(levelsOf(terms.origin, 1)[0]) {
    cutAtObservedSamples();
    data_ = heldOf(problem_->data.values);
    lengths_ = heldOf(problem_->spacing.steps);
    weights_ = heldOf(problem_->weights);
    if (terms.gaps) weights_.resize(data_.size(), 1);
    double least = weights_.empty() ? 1 : unbounded;
    for (std::size_t k = 0; k < weights_.size(); ++k) {
      if (!std::isnan(data_[k])) {
        least = std::min(least, weights_[k]);
        continue;
      }
      data_[k] = level_;
      weights_[k] = 0;
    }
    leastWeight_ = minOver(comm_, least);
  }

  void offer(Problem& problem, const GroupHuber& prior) const override {
    problem.direct = directSolverOf(
        [self = shared_from_this(), penalty = Penalty{prior.huber().chi, prior.huber().mu}](
            Vec solution, bool) { return self->solve(penalty, solution); });
  }
  [[nodiscard]] bool isExact() const override { return true; }

  [[nodiscard]] double degreesOfFreedom(Penalty penalty, Vec solution) const override {
    if (!solved_ || solved_->chi != penalty.chi || solved_->mu != penalty.mu)
      solve(penalty, duplicate(solution));
    return freedom_;
  }

  DirectSolver::Result solve(Penalty penalty, Vec solution) const {
    beam::Chain chain(beamAt(penalty));
    const beam::Beam& own = chain.beam;
    const LineFit all = findKnots(comm_, chain, held_.begin);
    const bool isLast = rankIn(comm_) + 1 == sizeOf(comm_);
    const beam::Uncertainty end =
        relay(comm_, Towards::lastRank, beam::uncertaintyOf(all),
              [&](beam::Uncertainty arriving) { return chain.propagate(arriving); });
    freedom_ = sumOver(comm_, isLast ? end.freedom + own.weightAt(own.edges()) * end.ofValue : 0);
    solved_ = penalty;

    const beam::Deflection found(chain);
    fetchRange(comm_, {held_.begin, held_.end - (isLast ? 0 : 1)}, found.values.data(),
               ownedRange(solution), Writing(solution).data());
    std::optional<beam::Edge> before;
    relay(comm_, Towards::lastRank, before, [&](std::optional<beam::Edge> edge) {
      before = edge;
      return own.edges() > 0 ? beam::lastEdgeOf(own, found) : edge;
    });
    auto sums = std::bit_cast<std::array<double, sizeof(beam::Audit) / sizeof(double)>>(
        beam::audit(own, found, before, isLast));
    sumInPlace(comm_, sums);
    const auto total = std::bit_cast<beam::Audit>(sums);
    const double objective = total.misfit + penalty.chi / 4 * total.penalty;
    const beam::Proof proof = beam::proofOf(total, leastWeight_);
    const double excess = own.bound == penalty.chi / 4
                              ? proof.excess + 16 * PETSC_MACHINE_EPSILON * objective
                              : objective;
    double varying = 0;
    for (const double value : Reading(solution)) varying += (value - level_) * (value - level_);
    return {objective, {proof.error, excess}, norm(solution), std::sqrt(sumOver(comm_, varying))};
  }

 private:
  // A gap then lies on one rank, between samples that it has.
  void cutAtObservedSamples() {
    const Range owned = ownedRange(problem_->data.values);
    const std::int64_t last = sizeOf(problem_->data.values) - 1;
    const Reading z(problem_->data.values);
    Range seen{0, owned.size()};
    while (seen.size() > 0 && std::isnan(z.data()[seen.begin])) ++seen.begin;
    while (seen.size() > 0 && std::isnan(z.data()[seen.end - 1])) --seen.end;
    const std::vector<Range> all = gatheredFromAll<Range>(
        comm_, std::array{Range{owned.begin + seen.begin, owned.begin + seen.end}});
    const auto cutOf = [&](int rank) {
      const auto next =
          std::find_if(all.begin() + rank, all.end(), [](Range range) { return range.size() > 0; });
      return next != all.end() ? next->begin : last;
    };
    held_ = {rankIn(comm_) > 0 ? cutOf(rankIn(comm_)) : 0, cutOf(rankIn(comm_) + 1) + 1};
    observed_ = {cutOf(0), 0};
    for (const Range range : all) observed_.end = range.size() > 0 ? range.end : observed_.end;
  }

  [[nodiscard]] std::vector<double> heldOf(Vec vector) const {
    if (vector == nullptr) return {};
    std::vector<double> values(count(held_));
    fetchRange(comm_, ownedRange(vector), Reading(vector).data(), held_, values.data());
    return values;
  }

  [[nodiscard]] beam::Beam beamAt(Penalty penalty) const {
    return beam::Beam{.data = data_,
                      .weights = weights_.empty() ? nullptr : weights_.data(),
                      .lengths = lengths_.empty() ? nullptr : lengths_.data(),
                      .level = level_,
                      .firstObserved = observed_.begin - held_.begin,
                      .lastObserved = observed_.end - 1 - held_.begin}
        .at(penalty.chi, penalty.mu, leastWeight_);
  }

  std::shared_ptr<const Regularised> problem_;
  MPI_Comm comm_;
  double level_;
  double leastWeight_ = 1;
  // From the first observed sample of the signal to the last; and those of this rank's beam.
  Range observed_;
  Range held_;
  std::vector<double> data_;
  std::vector<double> weights_;
  std::vector<double> lengths_;
  // Rounding hides the knots of a solution, so its degrees of freedom are noted in the solve.
  mutable std::optional<Penalty> solved_;
  mutable double freedom_ = 0;
};

}  // namespace

std::shared_ptr<FastPath> createExactTrend(const TwoTerms& terms) {
  return terms.analysis->bias == nullptr ? std::make_shared<ExactTrend>(terms) : nullptr;
}

}  // namespace cosplit
