#include "kernels/variation/pencil.hpp"

#include <algorithm>

namespace cosplit::kernels::variation {

Section Section::widened(Index margin, const Section& limit) const {
  if (size() == 0) return *this;
  const auto along = [&](Stretch own, Stretch most) {
    return Stretch{std::max(own.begin - margin, most.begin), std::min(own.end + margin, most.end)};
  };
  return {along(slices, limit.slices), along(rows, limit.rows)};
}

Pencil::Pencil(Work work, Section held, Section owned)
    : work_(std::move(work)),
      held_(held),
      owned_(owned),
      lines_(static_cast<std::size_t>(held.size())),
      rooms_(lines_.size()) {}

// It waits a line if it reads the next one, or if the step before has yet to read this one.
void Pencil::append(std::vector<Step>& trip, Step step) const {
  const auto readsBeside = [&](Stage stage, bool ahead) {
    if (stage == Stage::enter || stage == Stage::leave) return false;
    return work_.stencil.second || stage == Stage::measureGap || stage == Stage::shrinkAndDescend ||
           (stage == Stage::shrink || stage == Stage::measurePenalty) == ahead;
  };
  if (trip.empty()) trip.push_back({Stage::enter, step.section});
  if (step.stage == Stage::descend && trip.back().stage == Stage::shrink && !work_.stencil.second) {
    trip.back().stage = Stage::shrinkAndDescend;
    return;
  }
  const bool waits = readsBeside(step.stage, true) || readsBeside(trip.back().stage, false);
  step.lag = trip.back().lag + (waits ? 1 : 0);
  trip.push_back(step);
}

void Pencil::take(const Step& step, Index slice, Index row) {
  const std::size_t place = placeOf(slice, row);
  const bool counts = step.sums != nullptr && owned_.contains(slice, row);
  if (step.sums != nullptr && !counts && step.stage != Stage::measurePenalty) return;
  if (step.stage == Stage::enter) {
    if (spare_.empty()) spare_.push_back(work_.createRoom());
    rooms_[place] = std::move(spare_.back());
    spare_.pop_back();
  }
  Neighbours rooms{};
  for (Index deep = -1; auto& ofSlice : rooms) {
    for (Index down = -1; double*& room : ofSlice) {
      const bool exists = step.section.contains(slice + deep, row + down);
      room = (exists ? rooms_[placeOf(slice + deep, row + down)] : work_.zeros).get();
      if (room == nullptr) room = work_.zeros.get();
      ++down;
    }
    ++deep;
  }
  runStage(work_, step.stage, step.touchesVectors ? lines_[place] : StoredLine{}, rooms,
           counts ? step.sums : nullptr);
  if (step.stage == Stage::leave) spare_.push_back(std::move(rooms_[place]));
}

void Pencil::sweep(std::span<const Step> trip) {
  const auto [slices, rows] = trip.front().section;
  const Index lag = trip.back().lag;
  const Index deep = slices.size() > 1 ? 1 : 0;
  // The lines in flight should fit a core's share of the last cache. Those between two bands keep
  // their rooms meanwhile, so a few rows are not cut.
  constexpr Index cacheValues = 1 << 19;
  Index band = std::max(2 * lag, cacheValues / (work_.room * std::min(slices.size() + 1, lag + 1)));
  if (rows.size() < 8 * lag) band = rows.size() + lag;
  if (deep == 0) band = 1;
  for (Index top = rows.begin; top < rows.end + lag; top += band) {
    for (Index front = slices.begin; front < slices.end + deep * lag; ++front) {
      for (const Step& step : trip) {
        for (Index row = top - step.lag; row < top - step.lag + band; ++row) {
          if (step.section.contains(front - deep * step.lag, row))
            take(step, front - deep * step.lag, row);
        }
      }
    }
  }
}

void Pencil::run(std::span<Sums* const> passes, Index margin) {
  const bool isVolume = held_.slices.size() > 1;
  const Index longestLag = isVolume ? 8 : 16;
  const Index halo = work_.stencil.haloWidth();
  const bool isPrimalDual = work_.scheme.kind == Scheme::Kind::primalDual;
  std::vector<Step> trip;
  Index iterations = 0;
  const auto finish = [&] {
    append(
        trip,
        {.stage = Stage::leave, .section = trip.front().section, .touchesVectors = iterations > 0});
    sweep(trip);
    trip.clear();
    iterations = 0;
  };
  for (Sums* sums : passes) {
    // Measurements lengthen the lag, and with it the rooms between the bands of a volume. But
    // mixing colours rounds, so their trips must not depend on who watches.
    const bool goesByLag = isVolume && !work_.stencil.colour && !trip.empty();
    if (sums == nullptr && (goesByLag ? trip.back().lag : iterations * halo) >= longestLag)
      finish();
    const Section section = owned_.widened(margin, held_);
    if (sums == nullptr) {
      append(trip, {isPrimalDual ? Stage::descend : Stage::shrink, section});
      append(trip, {isPrimalDual ? Stage::shrink : Stage::descend, section});
      margin -= halo;
      ++iterations;
    } else if (work_.scheme.gradient.knee > 0) {
      append(trip, {Stage::measurePenalty, section, sums});
      append(trip, {Stage::measureGradient, section, sums});
    } else {
      append(trip, {Stage::measureGap, section, sums});
    }
  }
  if (!trip.empty()) finish();
}

}  // namespace cosplit::kernels::variation
