#include "problems/engines/admm_stages.hpp"

#include <algorithm>

#include "kernels/buffer.hpp"
#include "petsc/comm.hpp"
#include "solver/methods/admm_penalties.hpp"

namespace cosplit {
namespace {

using kernels::Move;
using kernels::prefetch;

class LossStage final : public LineStage {
 public:
  LossStage(const GridObjective& objective, ImageLines image)
      : LineStage(objective, 1),
        term_(*objective.loss),
        image_(std::move(image)),
        data_(term_.data()) {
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
  explicit BoxStage(const GridObjective& objective)
      : LineStage(objective, 1), objective_(objective), masks_(grid_, objective.domain) {}

 private:
  void advance(std::size_t line, Move move, const double* x, double* state, double* out) override {
    const ChannelBox& box = objective_.box->of(line);
    kernels::advanceBox(
        {masks_.ofPixels(line), width_, objective_.box->ridge(), box.centre, box.lower, box.upper},
        move, x + line * width_, state, out);
  }

  const GridObjective& objective_;
  WindowMasks masks_;
};

class WholeStage final : public Stage {
 public:
  WholeStage(const GridObjective& objective, Term& term)
      : width_(objective.grid().width()),
        term_(term),
        point_(objective.grid().create()),
        points_(point_) {}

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

void LineStage::addLine(std::size_t line, const double* x, double* state, double* side) {
  advance(line, move_, x, state + line * size_, out_.data());
  kernels::addCombination(width_, 1, out_.data(), 0, out_.data(), side);
}

// The reflection 2v − s changes by the point's part less the dual's, and s by their sum.
StepNorms LineStage::stepNorms(double penalty, Vec x, Vec state, bool withParts) {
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

std::unique_ptr<Stage> createLossStage(const GridObjective& objective, ImageLines image) {
  return std::make_unique<LossStage>(objective, std::move(image));
}

std::unique_ptr<Stage> createBoxStage(const GridObjective& objective) {
  return std::make_unique<BoxStage>(objective);
}

std::unique_ptr<Stage> createWholeStage(const GridObjective& objective, Term& term) {
  return std::make_unique<WholeStage>(objective, term);
}

}  // namespace cosplit
