// Condat's scan (IEEE Signal Processing Letters 20, 2013), extended to compliant edges, without a
// branch: where it would jump back, a lane gathers from there.
#include "kernels/taut/lanes.hpp"

#include <algorithm>

#include "kernels/fixed_width.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/taut/lanes.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cosplit::kernels::taut::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::ScalableTag<double> tag;
constexpr hn::ScalableTag<std::int64_t> places;
constexpr auto width = static_cast<Index>(hn::MaxLanes(tag));
constexpr Index slices = LaneScan::slices;
constexpr Index stepsAtOnce = 32;

// From its last contact on, x = centre + give·u at the newest sample, and the dual variable u after
// that sample lies between `least` and `most`.
struct alignas(64) State {
  template <class Value>
  using Row = std::array<Value, slices>;

  Row<double> centre, give, least, most;
  Row<std::int64_t> next;
  // The edges at which `least` and `most` were last at their bounds.
  Row<std::int64_t> lowAt, highAt;
  // Twice the edge of the last contact, plus 1 if it is an upper one; and a limit to that.
  Row<std::int64_t> found, limit;
  // The samples after lowAt and highAt.
  Row<double> afterLow, afterHigh;
  // The sample at `next`.
  Row<double> value;

  void start(const String& string, std::size_t lane, Index edge) {
    centre[lane] = string.data.data()[edge];
    give[lane] = 1 / string.weightAt(edge);
    least[lane] = -string.bound;
    most[lane] = string.bound;
    next[lane] = lowAt[lane] = highAt[lane] = edge + 1;
    found[lane] = 2 * edge;
    afterLow[lane] = afterHigh[lane] = 0;
  }
};

template <bool uniform>
HWY_INLINE void step(const String& string, State& s, Index lane) {
  const auto load = [lane](auto d, auto& row) HWY_ATTR { return hn::Load(d, row.data() + lane); };
  const auto store = [lane](auto value, auto d, auto& row)
                         HWY_ATTR { hn::Store(value, d, row.data() + lane); };
  const auto upper = hn::Set(tag, string.bound);
  const auto lower = hn::Set(tag, -string.bound);
  const auto one = hn::Set(tag, 1);
  const auto next = load(places, s.next);
  const auto value = load(tag, s.value);
  auto weight = one;
  auto give = hn::Set(tag, string.compliance);
  if constexpr (!uniform) {
    weight = hn::GatherIndex(tag, string.weights, next);
    give = hn::Mul(give, hn::GatherIndex(tag, string.lengths, next));
  }
  const auto weighted = [weight](auto factor)
                            HWY_ATTR { return uniform ? factor : hn::Mul(weight, factor); };
  give = hn::Add(give, load(tag, s.give));
  const auto growth = hn::Add(one, weighted(give));
  const auto pull = weighted(hn::Sub(value, load(tag, s.centre)));
  const auto least = hn::MulSub(growth, load(tag, s.least), pull);
  const auto most = hn::MulSub(growth, load(tag, s.most), pull);
  give = hn::Div(give, growth);

  const auto lowAt = load(places, s.lowAt);
  const auto highAt = load(places, s.highAt);
  const auto afterLow =
      hn::IfThenElse(hn::RebindMask(tag, hn::Eq(lowAt, next)), value, load(tag, s.afterLow));
  const auto afterHigh =
      hn::IfThenElse(hn::RebindMask(tag, hn::Eq(highAt, next)), value, load(tag, s.afterHigh));
  store(afterLow, tag, s.afterLow);
  store(afterHigh, tag, s.afterHigh);

  const auto falls = hn::Gt(least, upper);
  const auto ends = hn::Or(falls, hn::Lt(most, lower));
  const auto contact = hn::IfThenElse(hn::RebindMask(places, falls), lowAt, highAt);
  const auto unit = hn::Set(places, 1);
  const auto following = hn::Add(hn::IfThenElse(hn::RebindMask(places, ends), contact, next), unit);
  const auto code =
      hn::Add(hn::Add(contact, contact), hn::IfThenZeroElse(hn::RebindMask(places, falls), unit));
  store(following, places, s.next);
  store(hn::IfThenElse(hn::RebindMask(places, ends), code, load(places, s.found)), places, s.found);

  auto freshGive = one;
  if constexpr (!uniform) freshGive = hn::Div(one, hn::GatherIndex(tag, string.weights, contact));
  const auto freshCentre = hn::IfThenElse(falls, hn::MulAdd(upper, freshGive, afterLow),
                                          hn::MulAdd(lower, freshGive, afterHigh));
  store(hn::IfThenElse(ends, freshCentre, hn::MulAdd(give, pull, load(tag, s.centre))), tag,
        s.centre);
  store(hn::IfThenElse(ends, freshGive, give), tag, s.give);
  const auto atLow = hn::Or(ends, hn::Le(least, lower));
  const auto atHigh = hn::Or(ends, hn::Ge(most, upper));
  store(hn::IfThenElse(atLow, lower, least), tag, s.least);
  store(hn::IfThenElse(atHigh, upper, most), tag, s.most);
  store(hn::IfThenElse(hn::RebindMask(places, atLow), following, lowAt), places, s.lowAt);
  store(hn::IfThenElse(hn::RebindMask(places, atHigh), following, highAt), places, s.highAt);
}

// A contact past the slice flags the slice's end, which is no edge of its own.
template <bool uniform>
void takeSteps(const String string, State& state, Mark* HWY_RESTRICT flags) {
  alignas(64) std::array<std::int64_t, stepsAtOnce * slices> trace;  // NOLINT(*-member-init)
  for (Index done = 0; done < stepsAtOnce; ++done) {
    // Apart from the rest, so that nothing waits for them. A gather instruction is slower.
    for (std::size_t lane = 0; lane < slices; ++lane)
      state.value[lane] = string.data.data()[state.next[lane]];
    for (Index lane = 0; lane < slices; lane += width) {
      step<uniform>(string, state, lane);
      hn::Store(hn::Min(hn::Load(places, state.found.data() + lane),
                        hn::Load(places, state.limit.data() + lane)),
                places, trace.data() + done * slices + lane);
    }
  }
#pragma GCC unroll 8
  for (const std::int64_t code : trace) flags[code] = 1;
}

}  // namespace

// The string begins with the first slice.
void scanOfTarget(const String& string, Index length, Mark* HWY_RESTRICT flags,
                  Mark* HWY_RESTRICT marks) {
  State state;  // NOLINT(*-member-init): every lane is started
  std::array<bool, slices> done{};
  for (std::size_t lane = 0; lane < slices; ++lane) {
    state.start(string, lane, static_cast<Index>(lane) * length);
    state.limit[lane] = 2 * (static_cast<Index>(lane) + 1) * length;
  }
  constexpr Index mostVisits = 8;
  for (Index steps = 0; steps < mostVisits * length; steps += stepsAtOnce) {
    string.uniform() ? takeSteps<true>(string, state, flags)
                     : takeSteps<false>(string, state, flags);
    // A lane that is done finds the same again, until all are.
    for (std::size_t lane = 0; lane < slices; ++lane) {
      const Index end = state.limit[lane] / 2;
      if (state.found[lane] < 2 * end &&
          state.next[lane] < std::min(end + length / 2, string.size() - stepsAtOnce))
        continue;
      done[lane] = true;
      state.start(string, lane, end - length);
    }
    if (std::ranges::count(done, true) == slices) break;
  }
  for (Index edge = 1; edge < slices * length; ++edge)
    marks[edge] = static_cast<Mark>(flags[2 * edge + 1] - flags[2 * edge]);
  for (Index edge = length; edge < slices * length; edge += length) marks[edge] = 0;
}

}  // namespace cosplit::kernels::taut::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cosplit::kernels::taut {

HWY_EXPORT(scanOfTarget);

Index LaneScan::run(const String& string, Index begin, Mark* marks) {
  constexpr Index shortestSlice = 64;
  begin_ = begin;
  length_ = std::min(longestSlice, (string.size() - begin) / slices);
  if (length_ < shortestSlice) return begin;
  String rest = string;
  rest.data = string.data.subspan(static_cast<std::size_t>(begin));
  if (!string.uniform()) {
    rest.weights += begin;
    rest.lengths += begin;
  }
  flags_.assign(static_cast<std::size_t>(2 * slices * length_ + 1), 0);
  HWY_DYNAMIC_DISPATCH(scanOfTarget)(rest, length_, flags_.data(), marks + begin);
  return begin + slices * length_;
}

Index LaneScan::lastContactFrom(Index edge, const Mark* marks) const {
  Index last = edge - (edge - begin_) % length_ + length_ - 1;
  while (marks[last] == 0) --last;
  return last;
}

}  // namespace cosplit::kernels::taut
#endif
