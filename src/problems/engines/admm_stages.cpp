#include "problems/engines/admm_stages.hpp"

#include <algorithm>

#include "kernels/buffer.hpp"
#include "petsc/comm.hpp"
#include "solver/methods/admm_penalties.hpp"

namespace cosplit {
namespace {

using kernels::Move;
using kernels::prefetch;

// One whose kernel moves a line. A survey moves copies.
class LineStage : public Stage {
 public:
  LineStage(const GridObjective& scene, std::size_t components)
      : grid_(scene.grid()),
        width_(grid_.width()),
        size_(grid_.lines() > 0 ? components * width_ : 0),
        out_(size_) {}

  void begin(Move move, Vec x, Vec /*state*/) override { prepare(move_ = move, x); }

  void addLine(std::size_t line, const double* x, double* state, double* side) override {
    advance(line, move_, x, state + line * size_, out_.data());
    kernels::addCombination(width_, 1, out_.data(), 0, out_.data(), side);
  }

  // The reflection 2v − s changes by the point's part less the force's, and s by their sum.
  StepNorms stepNorms(double penalty, Vec x, Vec state, bool withParts) override {
    prepare({0, penalty}, x);
    const Reading pixels(x);
    const Reading all(state);
    std::vector<double> next(size_);
    std::vector<double> before(size_);
    StepNorms sums;
    for (std::size_t line = 0; line < grid_.lines(); ++line) {
      const double* s = &all[line * size_];
      std::copy_n(s, size_, next.begin());
      if (withParts) advance(line, {0, penalty}, pixels.data(), next.data(), before.data());
      advance(line, {admmRelaxation, penalty}, pixels.data(), next.data(), out_.data());
      const auto [size, change] = kernels::squaresOfChange(size_, s, next.data());
      sums.state += size;
      sums.change += change;
      if (!withParts) continue;
      // Both become halves: of the change of the reflection, and of that of s.
      for (std::size_t i = 0; i < size_; ++i) {
        const double reflection = (out_[i] - before[i]) * (0.5 / penalty);
        const double own = (next[i] - s[i]) / 2;
        before[i] = own + reflection;
        next[i] = own - reflection;
      }
      sums.ofPoint += kernels::squaresOfChange(size_, before.data(), before.data())[0];
      sums.ofDual += kernels::squaresOfChange(size_, next.data(), next.data())[0];
    }
    return summedOver(grid_.comm(), sums);
  }

 protected:
  virtual void prepare(Move /*move*/, Vec /*x*/) {}
  /// `x` is this rank's whole, and `state` that of the line.
  virtual void advance(std::size_t line, Move move, const double* x, double* state,
                       double* out) = 0;

  const PeriodicGrid& grid_;
  const std::size_t width_;
  const std::size_t size_;
  Move move_;
  std::vector<double> out_;
};

class LossStage final : public LineStage {
 public:
  LossStage(const GridObjective& scene, ImageLines image)
      : LineStage(scene, 1), term_(*scene.loss), image_(std::move(image)), data_(term_.data()) {
    if (term_.weights() != nullptr) {
      weights_.emplace(term_.weights());
    } else {
      ones_.assign(size_, 1.0);
    }
  }

  void addLine(std::size_t line, const double* x, double* state, double* side) override {
    if (!image_) return LineStage::addLine(line, x, state, side);
    advance(line, move_, x, state + line * size_, out_.data());
    std::ranges::copy(out_, side);
    if (line + 1 == grid_.lines()) return;
    prefetch(state + (line + 1) * size_, size_);
    prefetch(&data_[(line + 1) * width_], width_);
    if (weights_) prefetch(&(*weights_)[(line + 1) * width_], width_);
  }

 private:
  void advance(std::size_t line, Move move, const double* x, double* state, double* out) override {
    const std::size_t first = line * width_;
    const kernels::Samples samples{&data_[first], weights_ ? &(*weights_)[first] : ones_.data(),
                                   width_, term_.scale()};
    kernels::advanceLoss(term_.loss(), samples, move,
                         image_ && move.relaxation > 0 ? image_(line) : x + first, state, out);
  }

  const LossTerm& term_;
  ImageLines image_;
  Reading data_;
  std::optional<Reading> weights_;
  std::vector<double> ones_;
};

class BoxStage final : public LineStage {
 public:
  explicit BoxStage(const GridObjective& scene) : LineStage(scene, 1), scene_(scene) {}

 private:
  void advance(std::size_t line, Move move, const double* x, double* state, double* out) override {
    const ChannelBox& box = scene_.box->of(line);
    kernels::advanceBox({scene_.differences->maskOfPixels(line), width_, scene_.box->ridge(),
                         box.centre, box.lower, box.upper},
                        move, x + line * width_, state, out);
  }

  const GridObjective& scene_;
};

class VariationStage final : public LineStage {
 public:
  VariationStage(const GridObjective& scene, const CanvasVariation& term)
      : LineStage(scene, scene.differences->components()),
        differences_(*scene.differences),
        shifts_(differences_.shifts()),
        term_(term),
        earlySlots_(grid_.lines(), late) {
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
    kernels::addDivergence(width_, differences_.factors(), before, out, side);
    for (std::size_t k = 0; k < shifts_.size(); ++k)
      std::copy_n(out + 2 * k * width_, width_, recent(k));
    if (moved) return;
    prefetch(state + (line + 1) * size_, size_);
    prefetch(shifts_.back().next(line + 1, x, beyond_[shifts_.size() - 1]), width_);
  }

 private:
  static constexpr std::size_t late = SIZE_MAX;

  void prepare(Move move, Vec x) override {
    least_ = term_.factorsWithinKnee(1 / move.penalty);
    differences_.fetch(Reading(x).data(), beyond_);
  }

  void advance(std::size_t line, Move move, const double* x, double* state, double* out) override {
    kernels::advanceVariation(
        {differences_.masks(line), differences_.neighbours(line, x, beyond_),
         differences_.factors(), least_.data(), width_, term_.chi(), term_.epsilon()},
        move, state, out);
  }

  const Differences& differences_;
  const std::deque<LineShift>& shifts_;
  const CanvasVariation& term_;
  std::vector<double> least_;
  Differences::Beyond beyond_;  // of x
  std::vector<std::size_t> early_;
  std::vector<std::size_t> earlySlots_;  // for each line, where in `ofEarly_` it has what it gives
  std::vector<double> ofEarly_;
  // For each shift, what its component gives: on the last `stride` lines, and on those with slots.
  Differences::Beyond recent_;
  Differences::Beyond leaving_;
  Differences::Beyond entering_;
};

class WholeStage final : public Stage {
 public:
  WholeStage(const GridObjective& scene, Term& term)
      : width_(scene.grid().width()), term_(term), point_(scene.grid().create()), points_(point_) {}

  void begin(Move move, Vec x, Vec state) override {
    if (move.relaxation > 0) {
      kernels::addCombination(points_.size(), move.relaxation, Reading(x).data(), -move.relaxation,
                              points_.data(), Writing(state).data());
    }
    term_.resolvent(1 / move.penalty, state, point_);
    if (move.factor != 1) combine(state, 1 / move.factor, state, 1 - 1 / move.factor, point_);
    penalty_ = move.penalty * move.factor;
  }

  void addLine(std::size_t line, const double* /*x*/, double* state, double* side) override {
    kernels::addCombination(width_, 2 * penalty_, &points_[line * width_], -penalty_,
                            state + line * width_, side);
  }

  StepNorms stepNorms(double penalty, Vec x, Vec state, bool withParts) override {
    if (!withParts) {
      const Reading s(state);
      const double change =
          kernels::squaresOfChange(s.size(), points_.data(), Reading(x).data())[1];
      return summedOver(commOf(x), {kernels::squaresOfChange(s.size(), s.data(), s.data())[0],
                                    admmRelaxation * admmRelaxation * change});
    }
    const Vector next = duplicate(x);
    const Vector nextPoint = duplicate(x);
    combine(next, 1, x, -1, point_);
    combine(next, 1, state, admmRelaxation, next);
    term_.resolvent(1 / penalty, next, nextPoint);
    return stepNormsOf(state, point_, next, nextPoint);
  }

 private:
  std::size_t width_;
  Term& term_;
  Vector point_;
  Reading points_;
  double penalty_ = 0;
};

}  // namespace

std::unique_ptr<Stage> createLossStage(const GridObjective& scene, ImageLines image) {
  return std::make_unique<LossStage>(scene, std::move(image));
}

std::unique_ptr<Stage> createVariationStage(const GridObjective& scene,
                                            const CanvasVariation& term) {
  return std::make_unique<VariationStage>(scene, term);
}

std::unique_ptr<Stage> createBoxStage(const GridObjective& scene) {
  return std::make_unique<BoxStage>(scene);
}

std::unique_ptr<Stage> createWholeStage(const GridObjective& scene, Term& term) {
  return std::make_unique<WholeStage>(scene, term);
}

}  // namespace cosplit
