#include "sweep/search_run.hpp"

#include <algorithm>

namespace cosplit {

SearchRun::SearchRun(const ItemModel& item, std::vector<Trial> made)
    : space_(item.space), scores_(item.createTrials()), made_(std::move(made)) {}

void SearchRun::advance() {
  const auto [penalty, isBest] =
      searchStep(space_, made_, [&](double score) { return scores_->chanceAt(score); });
  if (isBest) {
    choice_ = penalty;
    scores_.reset();  // the solve needs the memory
  } else if (const std::optional<double> score = scores_->at(penalty, true)) {
    made_.push_back({penalty, *score});
  }
}

double SearchRun::shareDone() const {
  constexpr double usualTrials = 12;
  const auto made = static_cast<double>(made_.size());
  return choice_ ? 1 : made / std::max(usualTrials, made + 2);
}

}  // namespace cosplit
