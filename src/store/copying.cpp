#include "store/copying.hpp"

#include <algorithm>

#include "petsc/interrupt.hpp"

namespace cosplit {
namespace {

constexpr std::int64_t valuesAtOnce = 1 << 18;

// How many points follow each other on both sides.
std::size_t runAtStartOf(std::span<const Move> moves) {
  std::size_t length = 1;
  while (length < moves.size() &&
         moves[length] == Move{moves[0].from + length, moves[0].to + length})
    ++length;
  return length;
}

}  // namespace

// Counts a step. False if an earlier, interrupted run has taken it already.
bool Copier::beginStep() {
  if (steps_ >= skipped_ && interruptRequested()) throw Interrupted();
  if (beforeStep_) beforeStep_();
  return steps_++ >= skipped_;
}

void Copier::copyValues(const h5::Dataset& from, std::int64_t fromFirst, const h5::Dataset& to,
                        std::int64_t toFirst, std::int64_t count) {
  std::vector<double> buffer;
  for (std::int64_t done = 0; done < count; done += valuesAtOnce) {
    if (!beginStep()) continue;
    buffer.resize(static_cast<std::size_t>(std::min(valuesAtOnce, count - done)));
    from.read(fromFirst + done, std::span(buffer));
    to.write<double>(toFirst + done, buffer);
  }
}

// Short rows are read many at a time, because a call into HDF5 costs as much as thousands of
// values.
void Copier::copyPoints(const PointTable& from, const PointTable& to, std::span<const Move> moves,
                        const Contents& contents) {
  const std::int64_t size = contents.solution ? contents.solutionShape.size() : 0;
  const auto rowsAtOnce = static_cast<std::size_t>(
      std::max<std::int64_t>(1, valuesAtOnce / (size + 5 * from.historyLength() + 1)));
  const auto offsetOf = [&](std::size_t point) { return static_cast<std::int64_t>(point) * size; };
  std::vector<double> solutions;
  while (!moves.empty()) {
    const Move first = moves.front();
    const auto end = std::ranges::lower_bound(moves, first.from + rowsAtOnce, {}, &Move::from);
    std::span<const Move> batch(moves.begin(), end);
    moves = moves.subspan(batch.size());
    const std::size_t count = batch.back().from + 1 - first.from;
    if (beginStep()) {
      const std::vector<History> histories = from.readHistories(first.from, count);
      solutions.resize(count > 1 ? static_cast<std::size_t>(offsetOf(count)) : 0);
      if (!solutions.empty()) from.solutions().read(offsetOf(first.from), std::span(solutions));
      for (std::size_t length = 0; !batch.empty(); batch = batch.subspan(length)) {
        length = runAtStartOf(batch);
        const std::size_t row = batch[0].from - first.from;
        to.writeHistories(batch[0].to, std::span(histories).subspan(row, length));
        if (solutions.empty()) continue;
        const auto begin = solutions.begin() + offsetOf(row);
        to.solutions().write<double>(offsetOf(batch[0].to), {begin, begin + offsetOf(length)});
      }
    }
    if (count == 1)
      copyValues(from.solutions(), offsetOf(first.from), to.solutions(), offsetOf(first.to), size);
  }
}

}  // namespace cosplit
