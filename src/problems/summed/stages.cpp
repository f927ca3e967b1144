#include "problems/summed/stages.hpp"

#include <algorithm>

#include "kernels/buffer.hpp"
#include "petsc/comm.hpp"
#include "solver/penalties.hpp"

namespace cosplit {
namespace {

using kernels::Move;
using kernels::prefetch;

// One whose kernel moves a line. A survey moves copies.
class LineStage : public Stage {
 public:
  LineStage(const Scene& scene, std::size_t components)
      : canvas_(scene.canvas()),
        width_(canvas_.width()),
        size_(canvas_.lines() > 0 ? components * width_ : 0),
        out_(size_) {}

  void begin(Move move, Vec x, Vec /*state*/) override { prepare(move_ = move, x); }

  void addLine(std::size_t line, const double* x, double* state, double* side) override {
    advance(line, move_, x, state + line * size_, out_.data());
    kernels::addCombination(width_, 1, out_.data(), 0, out_.data(), side);
  }

  // The reflection 2v − s changes by the point's part less the force's, and s by their sum.
  Survey survey(double penalty, Vec x, Vec state, bool withParts) override {
    prepare({0, penalty}, x);
    const Reading pixels(x);
    const Reading all(state);
    std::vector<double> next(size_);
    std::vector<double> before(size_);
    Survey sums;
    for (std::size_t line = 0; line < canvas_.lines(); ++line) {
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
      sums.ofForce += kernels::squaresOfChange(size_, next.data(), next.data())[0];
    }
    return summedOver(canvas_.comm(), sums);
  }

 protected:
  virtual void prepare(Move /*move*/, Vec /*x*/) {}
  /// `x` is this rank's whole, and `state` that of the line.
  virtual void advance(std::size_t line, Move move, const double* x, double* state,
                       double* out) = 0;

  const Canvas& canvas_;
  const std::size_t width_;
  const std::size_t size_;
  Move move_;
  std::vector<double> out_;
};

class LossStage final : public LineStage {
 public:
  LossStage(const Scene& scene, ImageLines image)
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
    if (line + 1 == canvas_.lines()) return;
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
  explicit BoxStage(const Scene& scene) : LineStage(scene, 1), scene_(scene) {}

 private:
  void advance(std::size_t line, Move move, const double* x, double* state, double* out) override {
    const ChannelBox& box = scene_.box->of(line);
    kernels::advanceBox({scene_.differences->maskOfPixels(line), width_, scene_.box->ridge(),
                         box.centre, box.lower, box.upper},
                        move, x + line * width_, state, out);
  }

  const Scene& scene_;
};

class VariationStage final : public LineStage {
 public:
  VariationStage(const Scene& scene, const CanvasVariation& term)
      : LineStage(scene, 2),
        differences_(*scene.differences),
        term_(term),
        channels_(canvas_.channels()),
        beyond_(channels_ * size_ / 2),
        above_(beyond_),
        sent_(beyond_),
        last_(channels_ * size_) {}

  // The last row moves first, since the first row of the next rank needs what it gives.
  void begin(Move move, Vec x, Vec state) override {
    LineStage::begin(move, x, state);
    if (size_ == 0) return;
    const Reading pixels(x);
    const Writing all(state);
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      const std::size_t line = canvas_.lines() - channels_ + channel;
      advance(line, move, pixels.data(), &all[line * size_], &last_[channel * size_]);
      std::copy_n(&last_[channel * size_], width_, &sent_[channel * width_]);
    }
    canvas_.passDown(sent_.data(), above_.data());
  }

  void addLine(std::size_t line, const double* x, double* state, double* side) override {
    const std::size_t channel = line % channels_;
    const bool moved = line + channels_ >= canvas_.lines();
    double* out = moved ? &last_[channel * size_] : out_.data();
    if (!moved) advance(line, move_, x, state + line * size_, out);
    kernels::addDivergence(width_, &above_[channel * width_], out, side);
    std::copy_n(out, width_, &above_[channel * width_]);
    if (moved) return;
    prefetch(state + (line + 1) * size_, size_);
    prefetch(differences_.below(x, beyond_.data(), line + 1), width_);
  }

 private:
  void prepare(Move move, Vec x) override {
    least_ = term_.factorsWithinKnee(1 / move.penalty);
    canvas_.passUp(Reading(x).data(), beyond_.data());
  }

  void advance(std::size_t line, Move move, const double* x, double* state, double* out) override {
    kernels::advanceVariation({differences_.maskDown(line), differences_.maskAcross(line),
                               least_.data(), width_, term_.chi(), term_.epsilon()},
                              move, x + line * width_, differences_.below(x, beyond_.data(), line),
                              state, out);
  }

  const Differences& differences_;
  const CanvasVariation& term_;
  std::size_t channels_;
  std::vector<double> least_;
  std::vector<double> beyond_;  // the row of x under this rank's
  std::vector<double> above_;   // what the differences down of the row above give
  std::vector<double> sent_;
  std::vector<double> last_;
};

class WholeStage final : public Stage {
 public:
  WholeStage(const Scene& scene, Term& term)
      : width_(scene.canvas().width()),
        term_(term),
        point_(scene.canvas().create()),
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

  Survey survey(double penalty, Vec x, Vec state, bool withParts) override {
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
    return surveyOf(state, point_, next, nextPoint);
  }

 private:
  std::size_t width_;
  Term& term_;
  Vector point_;
  Reading points_;
  double penalty_ = 0;
};

}  // namespace

std::unique_ptr<Stage> createLossStage(const Scene& scene, ImageLines image) {
  return std::make_unique<LossStage>(scene, std::move(image));
}

std::unique_ptr<Stage> createVariationStage(const Scene& scene, const CanvasVariation& term) {
  return std::make_unique<VariationStage>(scene, term);
}

std::unique_ptr<Stage> createBoxStage(const Scene& scene) {
  return std::make_unique<BoxStage>(scene);
}

std::unique_ptr<Stage> createWholeStage(const Scene& scene, Term& term) {
  return std::make_unique<WholeStage>(scene, term);
}

}  // namespace cosplit
