#include "problems/engines/knot_search.hpp"

#include <set>

#include "kernels/beam/knots.hpp"
#include "petsc/relay.hpp"

namespace cosplit {
namespace {

namespace beam = kernels::beam;
using kernels::LineFit;

LineFit solveChain(MPI_Comm comm, beam::Chain& chain) {
  const beam::Beam& own = chain.beam;
  const LineFit end{own.weightAt(own.edges()), 0, own.dataAt(own.edges())};
  const LineFit all =
      relay(comm, Towards::firstRank, end, [&](LineFit beyond) { return chain.condense(beyond); });
  relay(comm, Towards::lastRank, beam::startOf(all),
        [&](beam::Arrival arrival) { return chain.unfold(arrival); });
  return all;
}

}  // namespace

// The ranks search their samples side by side, and take turns only for the joints. If a set of
// knots comes again, they are dropped one at a time, which only rounding can make cycle.
LineFit findKnots(MPI_Comm comm, beam::Chain& chain, std::int64_t offset) {
  constexpr std::size_t mostRounds = 1000;
  LineFit all;
  std::set<std::uint64_t> seen;
  bool isCareful = false;
  do {
    for (bool isSettled = false; !isSettled;) {
      all = solveChain(comm, chain);
      const auto share =
          isCareful ? std::optional(minOver(comm, beam::firstReversal(chain))) : std::nullopt;
      isSettled = sumOver(comm, beam::dropKnots(chain, share)) == 0;
    }
    if (seen.insert(sumOver(comm, beam::hashOfKnots(chain, offset))).second) continue;
    if (std::exchange(isCareful, true)) break;
    seen.clear();
  } while (seen.size() < mostRounds && sumOver(comm, beam::addKnots(chain)) > 0);
  return all;
}

}  // namespace cosplit
