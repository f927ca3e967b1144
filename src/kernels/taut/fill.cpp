// The forward pass finds x_k = centre_k + give_k·u_{k+1}, and the backward pass the dual variables
// u. Contacts come at random, so they restart a recurrence by a factor of 0 instead of a branch.
#include "kernels/taut/fill.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/fixed_width.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/taut/fill.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cosplit::kernels::taut::HWY_NAMESPACE {
namespace {

// All arrays begin at the first sample, or at the edge before it.
struct Stretch {
  Index size;
  const double* HWY_RESTRICT data;
  const Mark* HWY_RESTRICT marks;
  double* HWY_RESTRICT centres;
  double* HWY_RESTRICT gives;
  double* HWY_RESTRICT duals;
};

HWY_INLINE double mulAdd(double a, double b, double c) {
  return HWY_NATIVE_FMA ? std::fma(a, b, c) : a * b + c;
}

// All ones unless the edge is a contact.
HWY_INLINE std::uint64_t joins(Mark mark) {
  return static_cast<std::uint64_t>(mark & 1) - 1;
}

void eliminateUniform(const String& string, const Filler::Table& table, Stretch s, double left) {
  const std::array byMark{-string.bound, 0.0, string.bound};
  const double* contactDual = byMark.data() + 1;
  double centre = s.data[0] - left;
  s.centres[0] = centre;
  s.gives[0] = 1;
  std::size_t distance = 0;
  for (Index k = 1; k < s.size; ++k) {
    const Mark mark = s.marks[k];
    distance = (distance + 1) & joins(mark);
    double give = 0;
    if (HWY_LIKELY(distance < table.size())) {
      give = table[distance];
      centre = mulAdd(1 - give, centre, mulAdd(give, s.data[k], -contactDual[mark]));
    } else {
      // Here the rounding of 1 − give would add up.
      const double behind = s.gives[k - 1] + string.compliance;
      give = string.compliance == 0 ? 1 / static_cast<double>(distance + 1) : behind / (1 + behind);
      centre = mulAdd(give, s.data[k] - centre, centre);
    }
    s.centres[k] = centre;
    s.gives[k] = give;
  }
}

// Takes the values from the last to the first. A rigid segment becomes level to the last digit.
template <bool rigid>
class Values {
 public:
  HWY_INLINE void set(Stretch s, Index k, double dualAfter) {
    const double own = mulAdd(s.gives[k], dualAfter, s.centres[k]);
    next_ = rigid ? (next_ & joined_) | (std::bit_cast<std::uint64_t>(own) & ~joined_)
                  : std::bit_cast<std::uint64_t>(own);
    joined_ = joins(s.marks[k]);
    s.centres[k] = std::bit_cast<double>(next_);
  }

 private:
  std::uint64_t next_ = 0;
  std::uint64_t joined_ = 0;
};

template <bool rigid>
void substituteUniform(double bound, Stretch s, double right) {
  const std::array byMark{-bound, 0.0, bound};
  const double* contactDual = byMark.data() + 1;
  Values<rigid> values;
  double dual = right;
  for (Index k = s.size - 1; k > 0; --k) {
    values.set(s, k, dual);
    const double passed = 1 - s.gives[k];
    dual =
        mulAdd(passed, dual, mulAdd(passed, s.data[k] - s.centres[k - 1], contactDual[s.marks[k]]));
    s.duals[k] = dual;
  }
  values.set(s, 0, dual);
}

template <bool rigid>
void solveInGeneral(const String& string, Index begin, Stretch s, Anchor from, Anchor to) {
  for (Index k = 0; k < s.size; ++k) {
    if (k == 0 || s.marks[k] != 0) {
      s.gives[k] = 1 / string.weightAt(begin + k);
      s.centres[k] = s.data[k] - s.gives[k] * (k == 0 ? from.dual : s.marks[k] * string.bound);
      continue;
    }
    const double give = s.gives[k - 1] + string.complianceAt(begin + k);
    const double passed = 1 / (1 + give * string.weightAt(begin + k));
    s.duals[k] = passed;
    s.gives[k] = give * passed;
    // From the nearer side, since one weight may be far above the others.
    const double step = s.data[k] - s.centres[k - 1];
    s.centres[k] = passed > 0.5 ? s.centres[k - 1] + s.gives[k] * string.weightAt(begin + k) * step
                                : s.data[k] - passed * step;
  }
  Values<rigid> values;
  double dual = to.dual;
  for (Index k = s.size - 1; k >= 0; --k) {
    // Where centre and dual variable cancel, as at a small weight, the edge knows the value better.
    const bool joined = k + 1 < s.size && s.marks[k + 1] == 0;
    const double byEdge = joined ? s.centres[k + 1] - string.complianceAt(begin + k + 1) * dual : 0;
    const bool cancels =
        joined && std::abs(s.centres[k]) > 8 * (std::abs(byEdge) + std::abs(s.centres[k + 1]));
    values.set(s, k, dual);
    if (cancels && !rigid) s.centres[k] = byEdge;
    if (k == 0) break;
    dual = s.marks[k] != 0
               ? s.marks[k] * string.bound
               : s.duals[k] * (dual + string.weightAt(begin + k) * (s.data[k] - s.centres[k - 1]));
    s.duals[k] = dual;
  }
}

template <bool rigid>
void solve(const String& string, const Filler::Table& table, Stretch s, Anchor from, Anchor to) {
  // Past that, 1 − give has too few digits.
  if (!string.uniform() || string.compliance > 100)
    return solveInGeneral<rigid>(string, from.edge, s, from, to);
  eliminateUniform(string, table, s, from.dual);
  substituteUniform<rigid>(string.bound, s, to.dual);
}

}  // namespace

void fillOfTarget(const String& string, const Filler::Table& table, const Mark* marks, Anchor from,
                  Anchor to, double* x, double* duals, double* gives) {
  const Index begin = from.edge;
  const Stretch s{
      to.edge - begin, string.data.data() + begin, marks + begin, x + begin, gives, duals};
  string.compliance == 0 ? solve<true>(string, table, s, from, to)
                         : solve<false>(string, table, s, from, to);
  duals[0] = from.dual;
  duals[s.size] = to.dual;
  const double bound = string.bound;
  for (Index k = 1; k < s.size; ++k) duals[k] = std::min(std::max(duals[k], -bound), bound);
}

}  // namespace cosplit::kernels::taut::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cosplit::kernels::taut {

HWY_EXPORT(fillOfTarget);

// Each give is rounded so that it and 1 less it add up to 1 exactly.
Filler::Filler(const String& string) : string_(string) {
  const auto needed = std::min(table_.size(), string.data.size());
  double give = 1;
  for (double& entry : std::span(table_).first(needed)) {
    entry = 1 - (1 - give);
    give = 1 / (1 + 1 / (give + string.compliance));
  }
}

void Filler::fill(const Mark* marks, Anchor from, Anchor to, double* x, double* duals,
                  double* gives) const {
  HWY_DYNAMIC_DISPATCH(fillOfTarget)(string_, table_, marks, from, to, x, duals, gives);
}

}  // namespace cosplit::kernels::taut
#endif
