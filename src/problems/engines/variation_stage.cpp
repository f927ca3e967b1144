#include "problems/engines/variation_stage.hpp"

#include <deque>

#include "kernels/buffer.hpp"
#include "operators/grid/line_shift.hpp"

namespace cosplit {
namespace {

using kernels::Move;
using kernels::prefetch;

// For each shift, lines that come from elsewhere. Shift k gives the component 2k.
using Beyond = std::array<std::vector<double>, 2>;

class VariationStage final : public LineStage {
 public:
  VariationStage(const GridObjective& objective, Huber huber)
      : LineStage(objective, objective.analysis->components),
        objective_(objective),
        huber_(huber),
        masks_(grid_, objective.domain),
        least_(width_),
        earlySlots_(grid_.lines(), late) {
    shifts_.emplace_back(grid_, LineShift::Along::down);
    if (grid_.shape().isVolume()) shifts_.emplace_back(grid_, LineShift::Along::deep);
    for (std::size_t k = 0; k < shifts_.size(); ++k) {
      recent_[k].resize(std::min(shifts_[k].stride(), grid_.lines()) * width_);
      leaving_[k].resize(shifts_[k].leavingLines().size() * width_);
      for (const std::size_t line : shifts_[k].leavingLines()) {
        if (earlySlots_[line] != late) continue;
        earlySlots_[line] = early_.size() * size_;
        early_.push_back(line);
      }
    }
    ofEarly_.resize(early_.size() * size_);
  }

  // The lines that leave move first, since lines on other ranks or before them need what they give.
  void begin(Move move, Vec x, Vec state) override {
    LineStage::begin(move, x, state);
    const Reading pixels(x);
    const Writing all(state);
    for (const std::size_t line : early_)
      advance(line, move, pixels.data(), &all[line * size_], &ofEarly_[earlySlots_[line]]);
    for (std::size_t k = 0; k < shifts_.size(); ++k) {
      double* slot = leaving_[k].data();
      for (const std::size_t line : shifts_[k].leavingLines())
        slot = std::copy_n(&ofEarly_[earlySlots_[line] + 2 * k * width_], width_, slot);
      shifts_[k].passOn(leaving_[k], entering_[k]);
    }
  }

  void addLine(std::size_t line, const double* x, double* state, double* side) override {
    const bool moved = earlySlots_[line] != late;
    double* out = moved ? &ofEarly_[earlySlots_[line]] : out_.data();
    if (!moved) advance(line, move_, x, state + line * size_, out);
    const auto recent = [&](std::size_t k) {
      return &recent_[k][line % shifts_[k].stride() * width_];
    };
    std::array<const double*, 2> before{};
    for (std::size_t k = 0; k < shifts_.size(); ++k) {
      const std::optional<std::size_t> slot = shifts_[k].entering(line);
      before[k] = slot ? &entering_[k][*slot] : recent(k);
    }
    kernels::addDivergence(width_, objective_.factors, before, out, side);
    for (std::size_t k = 0; k < shifts_.size(); ++k)
      std::copy_n(out + 2 * k * width_, width_, recent(k));
    if (moved) return;
    prefetch(state + (line + 1) * size_, size_);
    prefetch(shifts_.back().next(line + 1, x, beyond_[shifts_.size() - 1]), width_);
  }

 private:
  static constexpr std::size_t late = SIZE_MAX;

  // Only a signal has lengths, and it is one line.
  void prepare(Move move, Vec x) override {
    const Reading pixels(x);
    Vec given = objective_.analysis->lengths;
    const Reading lengths(given != nullptr ? given : x);
    for (std::size_t i = 0; i < width_ && size_ > 0; ++i) {
      const Huber own{huber_.chi, given != nullptr ? huber_.mu * lengths[i] : huber_.mu,
                      huber_.epsilon};
      least_[i] = given == nullptr && i > 0 ? least_[0]
                                            : own.solve({.a = 1 / move.penalty, .ofPoint = 1}, 0);
    }
    for (std::size_t k = 0; k < shifts_.size(); ++k)
      shifts_[k].fetchNext(pixels.data(), beyond_[k]);
  }

  void advance(std::size_t line, Move move, const double* x, double* state, double* out) override {
    std::array<const double*, 3> neighbours{nullptr, x + line * width_, nullptr};
    for (std::size_t k = 0; k < shifts_.size(); ++k)
      neighbours[2 * k] = shifts_[k].next(line, x, beyond_[k]);
    kernels::advanceVariation({masks_.ofPairs(line), neighbours, objective_.factors, least_.data(),
                               width_, huber_.chi, huber_.epsilon},
                              move, state, out);
  }

  const GridObjective& objective_;
  Huber huber_;
  WindowMasks masks_;
  std::deque<LineShift> shifts_;
  std::vector<double> least_;
  Beyond beyond_;  // of x
  std::vector<std::size_t> early_;
  std::vector<std::size_t> earlySlots_;  // for each line, where in `ofEarly_` it has what it gives
  std::vector<double> ofEarly_;
  // For each shift, what its component gives: on the last `stride` lines, and on those with slots.
  Beyond recent_;
  Beyond leaving_;
  Beyond entering_;
};

}  // namespace

std::unique_ptr<Stage> createVariationStage(const GridObjective& objective, Huber huber) {
  return std::make_unique<VariationStage>(objective, huber);
}

}  // namespace cosplit
