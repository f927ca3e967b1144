#include "problems/engines/admm_engine.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/comm.hpp"
#include "petsc/pieces.hpp"
#include "solver/methods/admm_penalties.hpp"

namespace cosplit {
namespace {

std::vector<std::int64_t> sizesOfState(const GridObjective& objective) {
  const auto pixels =
      static_cast<std::int64_t>(objective.grid().lines() * objective.grid().width());
  const auto components = static_cast<std::int64_t>(objective.analysis->components);
  std::vector sizes{objective.lossInSolve ? 0 : pixels, components * pixels};
  if (objective.box) sizes.push_back(pixels);
  return sizes;
}

// Between its iterations, `x_` and the tiles of the loss are those that follow from the state.
class AdmmEngine final : public Engine {
 public:
  AdmmEngine(std::shared_ptr<const GridObjective> objective, std::shared_ptr<SolveForX> solver,
             std::shared_ptr<const Summation> summation,
             std::function<std::unique_ptr<Stage>()> createPriorStage, const Choice& choice)
      : objective_(std::move(objective)),
        solver_(std::move(solver)),
        summation_(std::move(summation)),
        createPriorStage_(std::move(createPriorStage)),
        grid_(objective_->grid()),
        transform_(objective_->convolution->transform()),
        penalties_(*summation_, choice),
        pieces_(grid_.comm(), sizesOfState(*objective_), penalties_.controls()),
        blursLoss_(!objective_->lossInSolve && objective_->forward != nullptr),
        stripSize_(transform_.strips() > 0 ? transform_.stripSize() : 0),
        columns_(kernels::allocateZeros(2 * stripSize_)) {
    solver_->prepare();
  }

  [[nodiscard]] int blockLength() const override { return 16; }

  void load(Vec state, std::int64_t iteration, Vec reference) override {
    state_ = state;
    iteration_ = iteration;
    reference_ = reference;
    storeState();
  }

  void advance(std::span<Measurement> wanted, double /*accuracy*/) override {
    const Pieces::Open state(pieces_, state_);
    if (stages_.empty()) takeRoom(state);
    for (Measurement& measurement : wanted) {
      for (; iteration_ < measurement.iteration; ++iteration_)
        step(state, iteration_ + 1 < measurement.iteration);
      measure(state, measurement);
    }
  }

  // The state is updated in place, so this only frees work space, which the caller is about to
  // need.
  void storeState() override {
    stages_.clear();
    x_ = {};
    ofLoss_ = {};
  }

 private:
  void takeRoom(const Pieces::Open& state) {
    x_ = grid_.create();
    ImageLines image;
    if (blursLoss_) {
      ofLoss_ = transform_.createTiles();
      image = [this](std::size_t line) {
        transform_.backwardLine(ofLoss_, line);
        return transform_.line();
      };
    }
    const GridObjective& objective = *objective_;
    stages_.push_back(objective.lossInSolve ? nullptr : createLossStage(objective, image));
    stages_.push_back(createPriorStage_());
    if (objective.box)
      stages_.push_back(objective.mirror ? createWholeStage(objective, *objective.box)
                                         : createBoxStage(objective));
    sweep(state, {}, std::vector(stages_.size(), 1.0));
  }

  std::vector<StepNorms> stepNorms(const Pieces::Open& state, bool withParts) {
    std::vector<StepNorms> norms(stages_.size());
    for (std::size_t i = 0; i < stages_.size(); ++i) {
      if (stages_[i])
        norms[i] =
            stages_[i]->stepNorms(AdmmPenalties::in(state.shared())[i], x_, state[i], withParts);
    }
    return norms;
  }

  void step(const Pieces::Open& state, bool more) {
    std::vector factors(stages_.size(), 1.0);
    if (penalties_.adapt(state.shared())) {
      const std::vector<StepNorms> norms = stepNorms(state, true);
      for (std::size_t i = 0; i < factors.size(); ++i)
        factors[i] = penalties_.factor(state.shared(), i, norms[i]);
    }
    state.shared()[0] += 1;
    const bool continues = more && !penalties_.adapt(state.shared());
    sweep(state, {.relaxation = admmRelaxation, .follows = continued_, .continues = continues},
          factors);
    continued_ = continues;
  }

  void sweep(const Pieces::Open& state, kernels::Move move, const std::vector<double>& factors) {
    const std::span<double> penalties = AdmmPenalties::in(state.shared());
    std::vector<double*> states(stages_.size());
    for (std::size_t i = 0; i < stages_.size(); ++i) {
      if (!stages_[i]) continue;
      move.penalty = penalties[i];
      move.factor = factors[i];
      stages_[i]->begin(move, x_, state[i]);
      penalties[i] *= factors[i];
      states[i] = Writing(state[i]).data();
    }
    const Writing x(x_);
    Transform::Tiles& ofSide = transform_.sharedTiles();
    double* side = transform_.line();
    for (std::size_t line = 0; line < grid_.lines(); ++line) {
      if (blursLoss_) {
        stages_[0]->addLine(line, x.data(), states[0], side);
        transform_.forwardLine(line, ofLoss_);
      }
      std::fill_n(side, grid_.width(), 0.0);
      for (std::size_t i = blursLoss_ ? 1 : 0; i < stages_.size(); ++i) {
        if (stages_[i]) stages_[i]->addLine(line, x.data(), states[i], side);
      }
      transform_.forwardLine(line, ofSide);
    }
    solveStrips(penalties, ofSide);
    for (std::size_t line = 0; line < grid_.lines(); ++line) {
      transform_.backwardLine(ofSide, line);
      std::copy_n(side, grid_.width(), &x[line * grid_.width()]);
    }
  }

  void solveStrips(std::span<const double> penalties, Transform::Tiles& ofSide) {
    double* side = columns_.get();
    double* loss = blursLoss_ ? side + stripSize_ : nullptr;
    transform_.gatherStrips(ofSide);
    if (blursLoss_) transform_.gatherStrips(ofLoss_);
    for (std::size_t strip = 0; strip < transform_.strips(); ++strip) {
      for (std::size_t channel = 0; channel < grid_.channels(); ++channel) {
        transform_.forwardStrip(ofSide, strip, channel, side);
        if (blursLoss_) transform_.forwardStrip(ofLoss_, strip, channel, loss);
        solver_->solveStrip(penalties, strip, channel, side, loss);
        transform_.backwardStrip(side, strip, channel, ofSide);
        if (blursLoss_) transform_.backwardStrip(loss, strip, channel, ofLoss_);
      }
    }
    transform_.scatterStrips(ofSide);
    if (blursLoss_) transform_.scatterStrips(ofLoss_);
  }

  // The norms are taken of x, which is within a residual of the estimate.
  void measureNorms(Measurement& measurement) const {
    const Reading x(x_);

    const Range columns = objective_->solution.columns;
    std::array<double, 2> sums{};
    std::vector<double> origin;
    for (const std::size_t line : grid_.linesOf(objective_->solution)) {
      origin.assign(count(columns), -objective_->levels[line % grid_.channels()]);
      const auto own = kernels::squaresOfChange(
          count(columns), &x[line * grid_.width()] + columns.begin, origin.data());
      sums = {sums[0] + own[0], sums[1] + own[1]};
    }
    sumInPlace(grid_.comm(), sums);
    measurement.estimateNorm = std::sqrt(sums[0]);
    measurement.solutionNorm = std::sqrt(sums[1]);
  }

  void measure(const Pieces::Open& state, Measurement& measurement) {
    const std::vector<StepNorms> norms = stepNorms(state, false);
    measurement.residual = penalties_.residual(state.shared(), norms);
    measurement.stateNorm = penalties_.stateNorm(state.shared(), norms, norm(x_));
    measureNorms(measurement);
    if (!measurement.detailed) return;
    Vector estimate = Vector::share(x_);
    if (const Summand& last = summation_->summands().back(); last.map == nullptr) {
      estimate = duplicate(x_);
      last.term->resolvent(1 / state.shared().back(), state[stages_.size() - 1], estimate);
    }
    measurement.objective = summation_->value(estimate);
    if (reference_ == nullptr) return;
    const Vector cropped = duplicate(reference_);
    grid_.crop(estimate, objective_->solution, cropped);
    measurement.error = distance(cropped, reference_);
  }

  std::shared_ptr<const GridObjective> objective_;
  std::shared_ptr<SolveForX> solver_;
  std::shared_ptr<const Summation> summation_;
  std::function<std::unique_ptr<Stage>()> createPriorStage_;
  const PeriodicGrid& grid_;
  Transform& transform_;
  AdmmPenalties penalties_;
  Pieces pieces_;
  bool blursLoss_;
  bool continued_ = false;
  std::size_t stripSize_;
  kernels::Buffer columns_;
  std::vector<std::unique_ptr<Stage>> stages_;  // null for a loss in the solve
  Vector x_;
  Transform::Tiles ofLoss_;
  Vec state_ = nullptr;
  Vec reference_ = nullptr;
  std::int64_t iteration_ = 0;
};

}  // namespace

std::unique_ptr<Engine> createAdmmEngine(std::shared_ptr<const GridObjective> objective,
                                         std::shared_ptr<SolveForX> solver,
                                         std::shared_ptr<const Summation> summation,
                                         std::function<std::unique_ptr<Stage>()> createPriorStage,
                                         const Choice& choice) {
  return std::make_unique<AdmmEngine>(std::move(objective), std::move(solver), std::move(summation),
                                      std::move(createPriorStage), choice);
}

}  // namespace cosplit
