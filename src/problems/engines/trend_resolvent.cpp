#include "problems/engines/trend_resolvent.hpp"

#include "kernels/beam/knots.hpp"
#include "problems/engines/knot_search.hpp"

namespace cosplit {

Analysis::Resolvent createTrendResolvent(const PeriodicGrid& grid, Range columns,
                                         std::vector<double> steps) {
  namespace beam = kernels::beam;
  return [columns, width = grid.width(), steps = std::move(steps),
          knots = std::vector<std::vector<beam::Peak>>(grid.lines())](double chi, double mu, Vec x,
                                                                      Vec out) mutable {
    check(VecCopy(x, out));
    const Writing all(out);
    for (std::size_t line = 0; line < knots.size() && chi > 0; ++line) {
      const std::span values =
          all.subspan(line * width + static_cast<std::size_t>(columns.begin), count(columns));
      beam::Chain chain(beam::Beam{.data = values,
                                   .lengths = steps.empty() ? nullptr : steps.data(),
                                   .lastObserved = columns.size() - 1}
                            .at(chi, mu, 1));
      beam::addKnots(chain, knots[line]);
      findKnots(PETSC_COMM_SELF, chain, 0);
      knots[line] = beam::knotsOf(chain);
      chain.fill(values.data());
      values.back() = chain.last.value;
    }
  };
}

}  // namespace cosplit
