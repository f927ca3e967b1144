#include "solver/balance.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

StepNorms summedOver(MPI_Comm comm, StepNorms own) {
  std::array sums{own.state, own.change, own.ofPoint, own.ofDual};
  sumInPlace(comm, sums);
  return {sums[0], sums[1], sums[2], sums[3]};
}

StepNorms stepNormsOf(Vec state, Vec point, Vec nextState, Vec nextPoint) {
  const Reading s(state);
  const Reading v(point);
  const Reading nextS(nextState);
  const Reading nextV(nextPoint);
  StepNorms own;
  for (std::size_t i = 0; i < s.size(); ++i) {
    const double change = nextS[i] - s[i];
    const double ofPoint = nextV[i] - v[i];
    own.state += s[i] * s[i];
    own.change += change * change;
    own.ofPoint += ofPoint * ofPoint;
    own.ofDual += (change - ofPoint) * (change - ofPoint);
  }
  return summedOver(commOf(state), own);
}

bool adaptsAt(std::int64_t iteration) {
  const auto k = static_cast<std::uint64_t>(iteration);
  return k > 0 && k <= (1U << 15) && k % std::max<std::uint64_t>(16, std::bit_floor(k) / 4) == 0;
}

double factorFor(const StepNorms& norms, std::int64_t iteration, double drift) {
  const double size = std::sqrt(norms.state);
  const double change = std::sqrt(norms.change);
  if (!(change > 1e-9 * size)) return 1;
  const double ofPoint = std::sqrt(norms.ofPoint);
  const double ofDual = std::sqrt(norms.ofDual);
  const double ratio = ofDual / ofPoint;
  double factor = std::clamp(std::sqrt(ratio), 0.5, 2.0);
  const bool travels = 4 * static_cast<double>(iteration) * change > size;
  // One part stands still, as at a bound that nothing touches. Only while the other is still on its
  // way is that a reason to go far.
  if (travels && std::min(ofPoint, ofDual) < 1e-3 * change) factor = std::pow(factor, 3);
  // Late on, a few values at a kink decide the ratio, and would lead it astray.
  const double mostDrift = travels || iteration <= 64 ? 1e9 : 12;
  factor = std::exp2(std::round(4 * std::log2(factor)) / 4);
  const bool within = factor > 1 ? drift * factor < mostDrift : drift * factor > 1 / mostDrift;
  return within ? factor : 1;
}

}  // namespace cosplit
