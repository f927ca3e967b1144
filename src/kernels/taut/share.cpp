#include "kernels/taut/share.hpp"

#include <algorithm>

#include "kernels/buffer.hpp"
#include "kernels/taut/fill.hpp"

namespace cosplit::kernels::taut {

// From contact to contact, in stretches that fit the first-level cache if the segments allow it.
Audit completeShare(const String& share, const Mark* marks, const Border& left, const Border& right,
                    double* x) {
  constexpr Index usualStretch = 768;
  const Index size = share.size();
  const auto contactFrom = [&](Index edge) {
    while (edge < size && marks[edge] == 0) ++edge;
    return edge < size ? Anchor{edge, marks[edge] * share.bound} : Anchor{size, right.dual};
  };
  const Filler filler(share);
  Audit audit;
  Buffer scratch;
  Index room = 0;
  for (Anchor from{0, left.dual}; from.edge < size;) {
    const Anchor to = contactFrom(from.edge + usualStretch);
    if (to.edge - from.edge >= room) {
      room = to.edge - from.edge + usualStretch;
      scratch.reset();
      scratch = allocate(static_cast<std::size_t>(2 * room));
    }
    filler.fill(marks, from, to, x, scratch.get(), scratch.get() + room);
    if (from.edge == 0 && left.level) std::fill(x, x + contactFrom(1).edge, *left.level);
    if (to.edge == size && right.level) {
      Index last = size - 1;
      while (last > 0 && marks[last] == 0) --last;
      std::fill(x + last, x + size, *right.level);
    }
    audit.addSamples(share, x, scratch.get(), from.edge, to.edge);
    from = to;
  }
  return audit;
}

}  // namespace cosplit::kernels::taut
