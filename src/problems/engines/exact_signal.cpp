#include "problems/engines/exact_signal.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "arrays/neighbours.hpp"
#include "kernels/buffer.hpp"
#include "kernels/taut/share.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "problems/models/gaps.hpp"
#include "problems/scores/degrees_of_freedom.hpp"

namespace cosplit {
namespace {

namespace taut = kernels::taut;
constexpr double epsilon = std::numeric_limits<double>::epsilon();

// Each rank settles what does not depend on the others, and tells them the little that does.
taut::Gap solveString(MPI_Comm comm, const taut::String& share, taut::Search search, double* x) {
  const std::size_t size = share.data.size();
  const auto room = std::make_unique_for_overwrite<taut::Mark[]>(size + 1);
  const std::span marks(room.get(), size + 1);
  kernels::preferHugePages(marks.data(), marks.size_bytes());
  std::vector<taut::Link> own;
  if (size > 0) own = taut::findContacts(share, search, marks);
  const std::int64_t begin = sumBefore(comm, std::ssize(own));
  std::vector<taut::Link> links = gatheredFromAll<taut::Link>(comm, own);

  std::array<taut::Audit, 2> audits;  // of the first edge, and of the rest
  taut::Border left;
  if (size > 0) {
    taut::Border right;
    std::tie(left, right) =
        taut::settleContacts(share, std::move(links), begin, begin + std::ssize(own), marks);
    audits[1] = taut::completeShare(share, marks.data(), left, right, x);
  }
  const auto before = fromRankBefore(comm, size > 0 ? std::optional(x[size - 1]) : std::nullopt);
  if (before && size > 0) audits[0].addFirstEdge(share, *before, x[0], left.dual);
  return taut::gapOf(gatheredFromAll<taut::Audit>(comm, audits), share.bound);
}

}  // namespace

ExactSignal::ExactSignal(Vec signal, const Sampling& sampling, bool gaps)
    : signal_(Vector::share(signal)),
      positions_(Vector::share(sampling.spacing.positions)),
      level_(sampling.level),
      gaps_(gaps),
      uniform_(!gaps && sampling.weights == nullptr && positions_ == nullptr) {
  if (!uniform_) collectSamples(sampling);
  MPI_Comm comm = commOf(signal);
  const std::int64_t count = uniform_ ? ownedRange(signal).size() : std::ssize(data_);
  const std::int64_t before = sumBefore(comm, count);
  first_ = before == 0;
  last_ = before + count == sumOver(comm, count);
}

// The edges across a gap join into one that is as long as they are together.
void ExactSignal::collectSamples(const Sampling& sampling) {
  MPI_Comm comm = commOf(signal_);
  const Reading values(signal_);
  const Reading weights(sampling.weights != nullptr ? sampling.weights : signal_);
  const Reading positions(positions_ != nullptr ? positions_ : signal_);
  const auto begin = static_cast<double>(ownedRange(signal_).begin);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) continue;
    data_.push_back(values[i]);
    weights_.push_back(sampling.weights != nullptr ? weights[i] : 1);
    lengths_.push_back(positions_ != nullptr ? positions[i] : begin + static_cast<double>(i));
  }
  std::optional<double> previous =
      fromRankBefore(comm, data_.empty() ? std::nullopt : std::optional(lengths_.back()));
  for (double& entry : lengths_) {
    const double place = entry;
    entry = previous ? std::abs(place - *previous) / sampling.spacing.median : 1;
    previous = place;
  }
  lengths_.push_back(1);
  leastWeight_ = minOver(comm, data_.empty() ? unbounded : std::ranges::min(weights_));
  mostWeight_ = maxOver(comm, data_.empty() ? 0 : std::ranges::max(weights_));
}

taut::String ExactSignal::shareAt(Penalty penalty, std::span<const double> all) const {
  // Past this compliance, no more of it changes a digit of the solution.
  constexpr double softest = 1e200;
  return {.data = uniform_ ? all : data_,
          .bound = penalty.chi / 2,
          .compliance = penalty.mu > 0 ? std::min(4 * penalty.mu / penalty.chi, softest) : 0,
          .weights = uniform_ ? nullptr : weights_.data(),
          .lengths = uniform_ ? nullptr : lengths_.data()};
}

DirectSolver::Result ExactSignal::solve(Penalty penalty, Vec solution, bool tuned) const {
  taut::Gap gap;
  const bool penalised = penalty.chi / 2 > 0;
  if (penalised) {
    const Reading all(signal_);
    const Writing x(solution);
    const taut::String share = shareAt(penalty, all);
    gap = solveString(commOf(solution), share, {first_, last_, tuned}, x.data());
    for (std::size_t i = x.size(), known = share.data.size(); gaps_ && i-- > 0;)
      x[i] = std::isnan(all[i]) ? all[i] : x[--known];
  } else {
    check(VecCopy(signal_, solution));
  }
  if (gaps_) bridgeGaps(solution, positions_);
  const double varying = gaps_ || !penalised ? norm(solution) : gap.norm;
  if (level_ != 0) check(VecShift(solution, level_));
  const double size = level_ != 0 ? norm(solution) : varying;

  // The rounding of the offset and of the lines, and how far so small a move can raise F: by its
  // slope, or where that is less by its curvature.
  const double moved = level_ != 0 || gaps_ ? epsilon * (size / 2 + 2 * varying) : 0;
  const double slope = penalty.chi * std::sqrt(static_cast<double>(sizeOf(solution)));
  const auto raised = [&](double curvature) {
    return std::pow(std::sqrt(gap.excess) + std::sqrt(curvature / 2) * moved, 2);
  };
  const double stiffest = positions_ != nullptr ? unbounded : penalty.chi / penalty.mu;
  const double excess =
      std::fmin(raised(mostWeight_) + 2 * slope * moved, raised(mostWeight_ + stiffest));
  return {gap.objective,
          {gap.distance / std::sqrt(leastWeight_) + moved, excess + 16 * epsilon * gap.objective},
          size,
          varying};
}

double ExactSignal::degreesOfFreedom(Penalty penalty, Vec solution) const {
  MPI_Comm comm = commOf(solution);
  const Reading all(signal_);
  const taut::String share = shareAt(penalty, all);
  if (penalty.chi == 0) return static_cast<double>(sumOver(comm, std::int64_t{share.size()}));
  const Reading x(solution);
  if (!gaps_) return signalDegreesOfFreedom(comm, share, x);
  std::vector<double> observed;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!std::isnan(all[i])) observed.push_back(x[i]);
  }
  return signalDegreesOfFreedom(comm, share, observed);
}

}  // namespace cosplit
