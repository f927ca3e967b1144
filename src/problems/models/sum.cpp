#include "problems/models/sum.hpp"

#include <algorithm>
#include <cmath>

#include "arrays/neighbours.hpp"
#include "cosplit/method.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "problems/engines/admm_engine.hpp"
#include "problems/models/admissible.hpp"
#include "problems/models/centring.hpp"
#include "problems/models/certificate.hpp"
#include "problems/models/gaps.hpp"
#include "problems/models/limits.hpp"
#include "problems/models/weights.hpp"
#include "terms/views.hpp"

namespace cosplit {
namespace {

class OnCanvas final : public Embedding {
 public:
  OnCanvas(std::shared_ptr<const GridObjective> scene, std::shared_ptr<const Summation> summation)
      : scene_(std::move(scene)), summation_(std::move(summation)) {}

  Vector create() override { return scene_->grid().create(); }
  void embed(Vec point, Vec pixels) override { scene_->embed(point, pixels); }
  void extract(Vec pixels, Vec point) override {
    scene_->grid().crop(pixels, scene_->solution, point);
  }
  double objective(Vec point) override {
    const Vector pixels = create();
    embed(point, pixels);
    return summation_->value(pixels);
  }

 private:
  std::shared_ptr<const GridObjective> scene_;
  std::shared_ptr<const Summation> summation_;
};

// What penalties and tolerances go by.
struct Scales {
  /// How far neighbours of the unknown typically lie apart.
  double roughness = 1;
  /// Of the loss at a typical value, as a function of A·x, and of x.
  double curvature = 1;
  double stiffness = 1;
  double values = 0;
};

Scales scalesOf(const GridObjective& scene, const Regularised& problem) {
  const auto values = static_cast<double>(problem.unknown.size());
  double level = 0;
  check(VecNorm(scene.loss->data(), NORM_1, &level));
  level /= static_cast<double>(problem.data.shape.size());
  double deviation = meanStepOf(problem.data);
  if (deviation == 0) deviation = level > 0 ? level : 1;
  const double curvature =
      typicalWeight(problem.weights) *
      scene.loss->loss().typicalCurvature(deviation, level > 0 ? level : 1, problem.loss.scale);
  return {deviation / std::sqrt(scene.spectrum.highest), curvature,
          curvature * scene.spectrum.highest, values};
}

class SummedModel final : public Model {
 public:
  /// `centred` has the data for the unknown less its origin. The model takes `levels` off instead.
  SummedModel(std::shared_ptr<GridObjective> scene, const Regularised& problem,
              const Centred& centred, GridObjective::Levels levels)
      : scene_(std::move(scene)),
        solver_(scene_->general ? nullptr : std::make_shared<SolveForX>(scene_)),
        ridge_(problem.ridge) {
    scene_->setData(problem, centred.data, levelsOf(centred.origin, problem.unknown.channels),
                    std::move(levels));
    scales_ = scalesOf(*scene_, problem);
    if (const auto* options = std::get_if<VariationOptions>(&problem.prior))
      epsilon_ = options->epsilon;
  }

  /// For a model that stands by itself.
  void frame(const Regularised& problem, const Centred& centred) {
    lower_ = problem.lower;
    upper_ = problem.upper;
    spread_ = centred.spread;
    const Gaps gaps(centred.data);
    size_ = norm(gaps.zeroed) / std::sqrt(scene_->spectrum.highest);
    start_ = startFrom(gaps.bridged, problem);
    const GridObjective::Levels taken = levelsOf(centred.origin, problem.unknown.channels);
    if (taken != scene_->levels) {
      combine(start_, 1, start_, 1, constantLike(start_, taken));
      combine(start_, 1, start_, -1, constantLike(start_, scene_->levels));
    }
    if (std::ranges::count(scene_->levels, 0.0) < std::ssize(scene_->levels))
      origin_ = constantLike(start_, scene_->levels);
  }

  [[nodiscard]] Problem at(Penalty penalty) const override {
    validate(penalty);
    // Under a peak the data can be flat, and what the penalty does to it then gives the scale.
    const double moved = 0.1 * std::sqrt(scales_.values) * penalty.chi / scales_.stiffness;
    Problem problem{.splittings = {},
                    .start = Vector::share(start_),
                    .origin = Vector::share(origin_),
                    .spread = std::max(spread_, std::min(moved, 0.01 * size_)),
                    .lower = lower_,
                    .upper = upper_};
    addTo(problem, penalty);
    return problem;
  }

  void addTo(Problem& problem, Penalty penalty) const {
    const GridObjective& scene = *scene_;
    penalty = effective(penalty, scene.wavelet ? scene.wavelet->largestWeight : 1);
    const double rho = ridge_ + scene.leastWeight * scene.loss->loss().facts.leastCurvature *
                                    scene.spectrum.lowest;
    const std::shared_ptr<const Summation> summation = summationAt(penalty, rho);
    if (!problem.splittings.empty() && penalty.mu > 0 && rho == 0)
      problem.certificates.push_back(summation->certificate);
    const std::size_t index = problem.splittings.size();
    problem.splittings.push_back(
        embeddedViewsOf(summation, std::make_shared<OnCanvas>(scene_, summation), rho));
    if (!solver_) return;
    problem.fusedEngine = [=, scene = scene_, solver = solver_](const Choice& choice) {
      const bool fits =
          choice.splitting == index && choice.type->iteration == Iteration::multipliers;
      return fits ? createSummedEngine(scene, solver, summation, choice) : nullptr;
    };
  }

 private:
  // An outlier that the loss will ignore would take long to come back from.
  Vector startFrom(Vec bridged, const Regularised& problem) const {
    const GridObjective& scene = *scene_;
    const double gain = std::sqrt(scene.spectrum.highest);
    const Vector data = copyOf(bridged);
    if (scene.loss->loss().facts.robust) {
      const double reach = 100 * gain * spread_ / std::sqrt(scales_.values);
      for (double& value : Writing(data)) value = std::clamp(value, -reach, reach);
    }
    Vector start = std::move(createArray(commOf(data), problem.unknown).values);
    const auto sum = static_cast<double>(scene.convolution->gain());
    if (scene.general) {
      check(MatMultTranspose(scene.general->matrix, data, start));
      check(VecScale(start, 1 / scene.spectrum.highest));
    } else if (std::abs(sum) > 0.1 * gain) {
      combine(start, 1 / sum, data, 0, data);
    }
    return start;
  }

  // The penalties are from trials on photographs, and adapt from there.
  [[nodiscard]] std::shared_ptr<const Summation> summationAt(Penalty penalty, double rho) const {
    const GridObjective& scene = *scene_;
    const bool denoises = scene.forward == nullptr;
    const double onLoss = coarsened((denoises || scene.general ? 0.3 : 0.03) * scales_.curvature);
    const double likeLoss = onLoss * scene.spectrum.highest;
    const double ofEdges = coarsened(penalty.chi / scales_.roughness * (denoises ? 10 : 1));
    // Beyond a χ that flattens everything, a stiffer penalty would only hold back the rest.
    const double wanted = scene.wavelet ? std::min(0.05 * ofEdges, likeLoss)
                                        : std::min(0.3 * ofEdges, 300 * likeLoss);
    const double onPrior =
        std::max(std::min(wanted, penalty.chi / penalty.mu) + epsilon_, 1e-8 * likeLoss);

    auto sum = std::make_shared<Summation>();
    sum->add({scene.loss, scene.forward, scene.spectrum.highest, onLoss, scene.lossInSolve});
    std::shared_ptr<CanvasPrior> prior;
    if (scene.wavelet) {
      prior = std::make_shared<CanvasWavelet>(scene.grid(), scene.domain, scene.wavelet, penalty);
    } else {
      prior = std::make_shared<CanvasVariation>(*scene.differences, penalty, epsilon_,
                                                scene.lengths, scene.shortest);
    }
    sum->add({prior, scene.differenceMatrix, scene.differences->normSquared(), onPrior});
    if (scene.box)
      sum->add({scene.box, nullptr, 1, ridge_ + (scene.box->traits().hasApply ? 0 : likeLoss / 2)});
    sum->certificate = createSummedCertificate(scene_, prior, rho);
    const double ofLoss = scales_.stiffness * scales_.roughness * std::sqrt(scales_.values);
    if (penalty.chi > 0) sum->force = 10 * std::min(prior->slope(), ofLoss);
    sum->objectiveScale = objectiveScale(penalty, denoises);
    setSolve(*sum);
    return sum;
  }

  // About the objective without outliers. Denoising must also resolve how far χ moves the data.
  [[nodiscard]] double objectiveScale(Penalty penalty, bool denoises) const {
    const double rough = scales_.roughness;
    const double each =
        denoises ? penalty.chi * std::clamp(penalty.chi / scales_.stiffness, 1e-8 * rough, rough)
                 : (penalty.chi + scales_.stiffness * rough / 2) * rough;
    return each > 0 ? each * scales_.values : unbounded;
  }

  void setSolve(Summation& sum) const {
    const GridObjective& scene = *scene_;
    if (solver_) {
      sum.solve = [solver = solver_](auto penalties, Vec side, Vec x) {
        solver->solve(penalties, side, x);
      };
      sum.cost = 3 + (scene.lossInSolve ? 0 : 2) + (scene.wavelet ? 3 : 0);
      return;
    }
    const Forward& general = *scene.general;
    sum.cost = 20 * general.gramCost;
    if (!scene.wavelet || general.solveCost > general.gramCost) return;
    sum.cost = 3 * general.gramCost;
    sum.solve = [own = scene_](std::span<const double> penalties, Vec side, Vec x) {
      const PeriodicGrid& grid = own->grid();
      const Vector given = createArgument(own->general->matrix);
      const Vector found = duplicate(given);
      InnerSolve exact;
      grid.crop(side, grid.all(), given);
      own->general->solve(penalties[1] + (own->box ? penalties[2] : 0), penalties[0], given, found,
                          exact);
      grid.place(found, grid.all(), x);
    };
  }

  std::shared_ptr<GridObjective> scene_;
  std::shared_ptr<SolveForX> solver_;
  Scales scales_;
  double ridge_;
  double epsilon_ = 0;
  double lower_ = -unbounded;
  double upper_ = unbounded;
  double spread_ = unbounded;
  double size_ = 0;
  Vector start_;
  Vector origin_;
};

class WithSum final : public Model {
 public:
  WithSum(std::shared_ptr<const Model> model, std::shared_ptr<const SummedModel> summed)
      : model_(std::move(model)), summed_(std::move(summed)) {}

  [[nodiscard]] Problem at(Penalty penalty) const override {
    Problem problem = model_->at(penalty);
    summed_->addTo(problem, penalty);
    return problem;
  }

 private:
  std::shared_ptr<const Model> model_;
  std::shared_ptr<const SummedModel> summed_;
};

Centred centreOn(const GridObjective& scene, const Regularised& problem) {
  if (!problem.blur) return centre(problem.data, problem.forward.get(), 0);
  return centre(problem.data, scene.convolution->gain(), std::sqrt(scene.spectrum.highest));
}

Centred asItIs(const Array& data, double spread) {
  return {.data = {data.shape, Vector::share(data.values)}, .spread = spread};
}

}  // namespace

std::shared_ptr<const Model> createSummedModel(const Regularised& problem, bool centred) {
  auto scene = std::make_shared<GridObjective>(problem);
  requireAdmissible(problem, *scene);
  Centred frame = centred ? centreOn(*scene, problem) : asItIs(problem.data, unbounded);
  if (kernels::lossNamed(problem.loss.name).facts.counts)
    frame = asItIs(problem.data, frame.spread);
  GridObjective::Levels levels = levelsOf(frame.origin, problem.unknown.channels);
  if (frame.origin != nullptr) {
    for (double& level : levels) level = std::clamp(level, problem.lower, problem.upper);
  }
  auto model = std::make_shared<SummedModel>(std::move(scene), problem, frame, std::move(levels));
  model->frame(problem, frame);
  return model;
}

std::shared_ptr<const Model> withSummedSplitting(std::shared_ptr<const Model> model,
                                                 const Regularised& problem, const Array& centred,
                                                 Vec origin) {
  auto scene = std::make_shared<GridObjective>(problem);
  Centred frame{.data = {centred.shape, Vector::share(centred.values)},
                .origin = Vector::share(origin)};
  // Under a ridge, that data is not just less the image of the origin.
  if (problem.ridge > 0 && origin != nullptr) frame = centreOn(*scene, problem);
  return std::make_shared<WithSum>(
      std::move(model), std::make_shared<SummedModel>(std::move(scene), problem, frame,
                                                      levelsOf(origin, problem.unknown.channels)));
}

}  // namespace cosplit
