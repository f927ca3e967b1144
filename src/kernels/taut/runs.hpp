// A run of samples without a contact inside, as seen from its two ends.
#pragma once

#include "kernels/taut/string.hpp"

namespace cosplit::kernels::taut {

/// With the dual variables l and r at its ends, x_first = first + shared·(r − l) − ofFirst·l, and
/// x_last = last + shared·(r − l) + ofLast·r. In this form no join subtracts two compliances.
struct ElasticRun {
  double first = 0;
  double last = 0;
  double shared = 0;
  double ofFirst = 0;
  double ofLast = 0;

  static ElasticRun of(double value, double weight) { return {value, value, 1 / weight, 0, 0}; }
};

inline ElasticRun join(const ElasticRun& a, double compliance, const ElasticRun& b) {
  const double between = a.ofLast + compliance + b.ofFirst;
  const double inverse = 1 / (a.shared + between + b.shared);
  const double shareOfA = a.shared * inverse;
  const double shareOfB = b.shared * inverse;
  const double step = b.first - a.last;
  // It decays along a run, and would end as a subnormal number, which is slow.
  const double shared = shareOfA * b.shared;
  return {a.first + shareOfA * step, b.last - shareOfB * step, shared < 1e-200 ? 0 : shared,
          a.ofFirst + shareOfA * between, b.ofLast + shareOfB * between};
}

/// The dual variables on the outer ends of two neighbouring runs.
struct Ends {
  double left = 0;
  double right = 0;
};

/// A positive multiple of how far the dual variable between two runs would exceed `dual` if it were
/// free.
inline double excess(const ElasticRun& a, double compliance, const ElasticRun& b, Ends ends,
                     double dual) {
  return b.first - a.last + a.shared * (ends.left - dual) + b.shared * (ends.right - dual) -
         (a.ofLast + compliance + b.ofFirst) * dual;
}

inline double freeDual(const ElasticRun& a, double compliance, const ElasticRun& b, Ends ends) {
  return excess(a, compliance, b, ends, 0) /
         (a.shared + a.ofLast + compliance + b.ofFirst + b.shared);
}

/// The same without compliance, where it takes no division.
struct RigidRun {
  double moment = 0;
  double weight = 0;

  static RigidRun of(double value, double weight) { return {weight * value, weight}; }
};

inline RigidRun join(const RigidRun& a, double /*compliance*/, const RigidRun& b) {
  return {a.moment + b.moment, a.weight + b.weight};
}

inline double excess(const RigidRun& a, double /*compliance*/, const RigidRun& b, Ends ends,
                     double dual) {
  return (b.moment + (ends.right - dual)) * a.weight - (a.moment + (dual - ends.left)) * b.weight;
}

/// The samples of a string, as runs of one.
template <class Kind>
struct Samples {
  using Run = Kind;

  String string;

  [[nodiscard]] Run at(Index k) const { return Run::of(string.data.data()[k], string.weightAt(k)); }
  [[nodiscard]] double complianceAt(Index edge) const { return string.complianceAt(edge); }
};

/// The items [begin, end) of such a source as one run.
template <class Source>
typename Source::Run joinAll(const Source& source, Index begin, Index end) {
  typename Source::Run run = source.at(begin);
  for (Index k = begin + 1; k < end; ++k) run = join(run, source.complianceAt(k), source.at(k));
  return run;
}

}  // namespace cosplit::kernels::taut
