#include "kernels/taut/audit.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/fixed_width.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/taut/audit.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cosplit::kernels::taut::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr double epsilon = std::numeric_limits<double>::epsilon();

// Samples from `begin` on, where duals[0] is on the edge before the first.
struct Block {
  const double* x;
  const double* duals;
  Index begin;
  Index size;
};

template <class Tag, class V>
HWY_INLINE double total(Tag tag, V values) {
  return hn::GetLane(hn::SumOfLanes(tag, values));
}

// Returns the weight of the block.
template <bool uniform, class Tag>
double auditSamples(Tag tag, const String& string, Block block, Audit& audit) {
  auto misfit = hn::Zero(tag);
  auto size = misfit;
  auto moment = misfit;
  auto weights = misfit;
  auto imbalance = misfit;
  for (Index k = 0; k < block.size; k += static_cast<Index>(hn::MaxLanes(tag))) {
    const auto x = hn::LoadU(tag, block.x + k);
    const auto change = hn::Sub(x, hn::LoadU(tag, string.data.data() + block.begin + k));
    const auto net = hn::Sub(hn::LoadU(tag, block.duals + k + 1), hn::LoadU(tag, block.duals + k));
    size = hn::MulAdd(x, x, size);
    if constexpr (uniform) {
      const auto residual = hn::Sub(change, net);
      misfit = hn::MulAdd(change, change, misfit);
      imbalance = hn::MulAdd(residual, residual, imbalance);
    } else {
      const auto weight = hn::LoadU(tag, string.weights + block.begin + k);
      const auto residual = hn::MulSub(weight, change, net);
      misfit = hn::MulAdd(hn::Mul(weight, change), change, misfit);
      imbalance = hn::MulAdd(hn::Div(residual, weight), residual, imbalance);
      moment = hn::MulAdd(hn::Mul(weight, x), x, moment);
      weights = hn::Add(weights, weight);
    }
  }
  const double weight = uniform ? static_cast<double>(block.size) : total(tag, weights);
  audit.misfit += total(tag, misfit);
  audit.imbalance += total(tag, imbalance);
  audit.size += total(tag, size);
  audit.moment += total(tag, uniform ? size : moment);
  audit.weight += weight;
  return weight;
}

// Returns a bound on the drift within the block. Across a free edge the drift takes up the miss;
// across a contact it also goes as near to 0 as the step has room for.
template <bool uniform, class Tag>
double auditEdges(Tag tag, const String& string, Block block, Audit& audit) {
  const auto bound = hn::Set(tag, string.bound);
  const auto zero = hn::Zero(tag);
  auto penalty = zero;
  auto misses = zero;
  auto softMisses = zero;
  auto signedMisses = zero;
  auto stretches = zero;
  auto room = hn::Set(tag, -1);  // stays negative without a contact
  auto compliance = hn::Set(tag, string.compliance);
  auto stiffness = hn::Set(tag, 1 / std::max(string.compliance, 1e-300));
  for (Index k = 0; k < block.size; k += static_cast<Index>(hn::MaxLanes(tag))) {
    if constexpr (!uniform) {
      compliance = hn::Mul(hn::Set(tag, string.compliance),
                           hn::LoadU(tag, string.lengths + block.begin + k));
      stiffness = hn::Div(hn::Set(tag, 1), hn::Max(compliance, hn::Set(tag, 1e-300)));
    }
    const auto dual = hn::LoadU(tag, block.duals + k);
    const auto step = hn::Sub(hn::LoadU(tag, block.x + k), hn::LoadU(tag, block.x + k - 1));
    const auto stretch = hn::Mul(compliance, dual);
    const auto excess = hn::Sub(step, stretch);
    const auto inContact = hn::Eq(hn::Abs(dual), bound);
    const auto outward = hn::Xor(excess, hn::And(dual, hn::SignBit(tag)));
    const auto spare = hn::IfThenElseZero(inContact, hn::Max(outward, zero));
    const auto miss =
        hn::MulAdd(hn::Set(tag, 4 * epsilon), hn::Abs(stretch), hn::Sub(hn::Abs(excess), spare));
    room = hn::Max(room, hn::IfThenElse(inContact, spare, room));
    misses = hn::Add(misses, miss);
    softMisses = hn::MulAdd(hn::Mul(miss, stiffness), miss, softMisses);
    signedMisses = hn::Add(signedMisses, excess);
    stretches = hn::Add(stretches, hn::Abs(stretch));
    const auto knee = hn::Mul(compliance, bound);
    const auto elastic = hn::Min(hn::Abs(step), knee);
    penalty = hn::MulAdd(hn::Mul(hn::Mul(elastic, stiffness), hn::Set(tag, 0.5)), elastic,
                         hn::MulAdd(bound, hn::Sub(hn::Abs(step), elastic), penalty));
  }
  const double missed = total(tag, misses) * (1 + 1e-12);
  audit.penalty += total(tag, penalty);
  audit.misses += missed;
  audit.softMisses += string.compliance > 1e-270 ? total(tag, softMisses) : INFINITY;

  const double farthest = std::abs(audit.drift) + audit.driftRadius + missed;
  const double widest = hn::GetLane(hn::MaxOfLanes(tag, room));
  if (widest < 0) {
    audit.drift -= total(tag, signedMisses);
    audit.driftRadius += 4 * epsilon * total(tag, stretches) + 1e-12 * farthest;
  } else {
    audit.drift = 0;
    audit.driftRadius = widest / 2 > farthest ? missed : farthest;
    audit.absorbed = std::max(audit.absorbed, widest / 2 - farthest);
  }
  return farthest;
}

template <bool uniform, class Tag>
void auditBlock(Tag tag, const String& string, Block block, Audit& audit) {
  const double drift = auditEdges<uniform>(tag, string, block, audit);
  audit.drifts += drift * drift * auditSamples<uniform>(tag, string, block, audit);
}

template <bool uniform>
void auditStretch(const String& string, Block rest, Audit& audit) {
  const hn::ScalableTag<double> tag;
  const hn::CappedTag<double, 1> single;
  constexpr auto width = static_cast<Index>(hn::MaxLanes(tag));
  // The bound on the drift is the looser, the longer a block is.
  constexpr Index longestBlock = 128;
  const auto take = [&](Index size) {
    const Block block{rest.x, rest.duals, rest.begin, size};
    rest = {rest.x + size, rest.duals + size, rest.begin + size, rest.size - size};
    return block;
  };
  if (rest.begin == 0) auditSamples<uniform>(single, string, take(1), audit);
  while (rest.size >= width)
    auditBlock<uniform>(tag, string, take(std::min(longestBlock, rest.size / width * width)),
                        audit);
  if (rest.size > 0) auditBlock<uniform>(single, string, rest, audit);
}

}  // namespace

void auditOfTarget(const String& string, const double* x, const double* duals, Index begin,
                   Index end, Audit& audit) {
  const Block all{x + begin, duals, begin, end - begin};
  string.uniform() ? auditStretch<true>(string, all, audit)
                   : auditStretch<false>(string, all, audit);
}

void auditFirstEdgeOfTarget(const String& string, const double* x, double dual, Audit& audit) {
  const hn::CappedTag<double, 1> single;
  const Block edge{x, &dual, 0, 1};
  string.uniform() ? auditEdges<true>(single, string, edge, audit)
                   : auditEdges<false>(single, string, edge, audit);
}

}  // namespace cosplit::kernels::taut::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cosplit::kernels::taut {

HWY_EXPORT(auditOfTarget);
HWY_EXPORT(auditFirstEdgeOfTarget);

void Audit::addSamples(const String& string, const double* x, const double* duals, Index begin,
                       Index end) {
  HWY_DYNAMIC_DISPATCH(auditOfTarget)(string, x, duals, begin, end, *this);
}

void Audit::addFirstEdge(const String& string, double before, double x, double dual) {
  const std::array values{before, x};
  HWY_DYNAMIC_DISPATCH(auditFirstEdgeOfTarget)(string, &values[1], dual, *this);
}

Gap gapOf(std::span<const Audit> audits, double bound) {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  Audit all;
  double carried = 0;  // the drift that reaches a share
  for (const Audit& share : audits) {
    for (const auto sum : {&Audit::misfit, &Audit::penalty, &Audit::size, &Audit::moment,
                           &Audit::imbalance, &Audit::misses, &Audit::softMisses})
      all.*sum += share.*sum;
    all.drifts += std::pow(std::sqrt(share.drifts) + carried * std::sqrt(share.weight), 2);
    carried = (share.absorbed >= carried ? 0 : carried) + std::abs(share.drift) + share.driftRadius;
  }
  // That of the residuals, and that of data from which an offset was taken.
  const double rounding = epsilon * (4 * std::sqrt(all.misfit) + std::sqrt(all.moment));
  const double imbalance = std::sqrt(all.imbalance) + rounding;
  const double excess =
      imbalance * imbalance / 2 + std::fmin(all.softMisses / 2, 2 * bound * all.misses);
  // A miss costs its root where the string is stiff, but the drifted point has none.
  const double distance = std::fmin(std::sqrt(2 * excess), imbalance + 2 * std::sqrt(all.drifts));
  constexpr double ofSums = 1 + 1e-6;
  return {all.misfit / 2 + all.penalty, ofSums * excess, ofSums * distance, std::sqrt(all.size)};
}

}  // namespace cosplit::kernels::taut
#endif
