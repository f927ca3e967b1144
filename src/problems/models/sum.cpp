#include "problems/models/sum.hpp"

#include "cosplit/method.hpp"
#include "problems/engines/admm_engine.hpp"
#include "problems/priors/prior_type.hpp"
#include "terms/duality_gap.hpp"
#include "terms/prior_term.hpp"
#include "terms/views.hpp"

namespace cosplit {
namespace {

class OnGrid final : public Embedding {
 public:
  OnGrid(std::shared_ptr<const GridObjective> objective, std::shared_ptr<const Summation> summation)
      : terms_(std::move(objective)), summation_(std::move(summation)) {}

  Vector create() override { return terms_->grid().create(); }
  void embed(Vec point, Vec pixels) override { terms_->embed(point, pixels); }
  void extract(Vec pixels, Vec point) override {
    terms_->grid().crop(pixels, terms_->solution, point);
  }
  double objective(Vec point) override {
    const Vector pixels = create();
    embed(point, pixels);
    return summation_->value(pixels);
  }

 private:
  std::shared_ptr<const GridObjective> terms_;
  std::shared_ptr<const Summation> summation_;
};

}  // namespace

Sum::Sum(std::shared_ptr<const Regularised> problem, std::shared_ptr<const GridObjective> objective)
    : problem_(std::move(problem)),
      objective_(std::move(objective)),
      solver_(objective_->general || !objective_->analysis->isDiagonalOnGrid()
                  ? nullptr
                  : std::make_shared<SolveForX>(objective_)) {}

void Sum::addTo(Problem& posed, Penalty penalty, const Scales& scales) const {
  const GridObjective& objective = *objective_;
  const Analysis& analysis = *objective.analysis;
  const auto prior = std::make_shared<GroupHuber>(
      objective.analysis, Huber{penalty.chi, penalty.mu, problem_->prior.epsilon});
  const auto [chi, mu, epsilon] = prior->huber();
  const double highest = objective.spectrum.highest;
  const double ridge = problem_->ridge;

  // The penalties are from trials on photographs, and adapt from there.
  const bool denoises = objective.forward == nullptr;
  const double ofEdges = coarsened(chi / scales.deviation(chi) * (denoises ? 10 : 1));
  double onLoss = coarsened((denoises || objective.general ? 0.3 : 0.03) * scales.curvature(chi));
  // Conjugate gradients would otherwise lose to rounding what only the prior decides.
  if (objective.general && objective.spectrum.lowest == 0 && !analysis.hasResolvent() && chi > 0)
    onLoss = std::min(onLoss, coarsened(1e4 * ofEdges / highest));
  const double likeLoss = onLoss * highest;
  // The long lines of a series bend far less than its noise varies.
  const double ofLines =
      problem_->unknown.isSeries() && vanishingMomentsOf(*problem_) == 2
          ? std::clamp(coarsened(0.01 * ofEdges / scales.curvature(chi)), 1.0, 50.0)
          : 1;
  // Beyond a χ that flattens everything, a stiffer penalty would only hold back the rest.
  const double wanted = analysis.hasResolvent() ? std::min(0.05 * ofEdges, likeLoss)
                                                : ofLines * std::min(0.3 * ofEdges, 300 * likeLoss);
  const double onPrior = std::max(std::min(wanted, chi / mu) + epsilon, 1e-8 * likeLoss);

  const auto sum = std::make_shared<Summation>();
  sum->add({objective.loss, objective.unmirrored, highest, onLoss, objective.lossInSolve});
  // The order of a transform's coefficients depends on the ranks, so a state must not hold them.
  sum->add(analysis.hasResolvent()
               ? Summand{std::make_shared<PriorTerm>(*prior), nullptr, 1, onPrior}
               : Summand{prior, analysis.matrix, analysis.normSquared, onPrior});
  if (objective.box)
    sum->add(
        {objective.box, nullptr, 1, ridge + (objective.box->traits().hasApply ? 0 : likeLoss / 2)});
  const double rho = ridge + objective.leastWeight * objective.loss->loss().facts.leastCurvature *
                                 objective.spectrum.lowest;
  sum->certificate = createDualityGap([own = objective_]() -> const Objective& { return *own; },
                                      *prior, {rho, true, scales.outlierLength()});
  const double ofLoss = scales.curvature(chi) * highest * scales.deviation(chi) *
                        std::sqrt(static_cast<double>(problem_->unknown.size()));
  if (chi > 0) sum->force = 10 * std::min(prior->slope(), ofLoss);
  setSolve(*sum);

  const std::size_t index = posed.splittings.size();
  posed.splittings.push_back(embeddedViewsOf(sum, std::make_shared<OnGrid>(objective_, sum), rho));
  const auto create = typeOf(problem_->prior).createStage;
  const bool hasStage =
      analysis.hasResolvent() || (create != nullptr && problem_->coupledChannels() == 1);
  if (!solver_ || !hasStage) return;
  posed.fusedEngine = [*this, index, sum, create, huber = prior->huber()](const Choice& choice) {
    const bool fits = choice.splitting == index && choice.type->iteration == Iteration::multipliers;
    const auto createStage = [=, own = objective_] {
      return create != nullptr ? create(*own, huber)
                               : createWholeStage(*own, *sum->summands()[1].term);
    };
    return fits ? createAdmmEngine(objective_, solver_, sum, createStage, choice) : nullptr;
  };
}

void Sum::setSolve(Summation& sum) const {
  const bool isWhole = objective_->analysis->hasResolvent();
  if (solver_) {
    sum.solve = [solver = solver_](auto penalties, Vec side, Vec x) {
      solver->solve(penalties, side, x);
    };
    sum.cost = 3 + (objective_->lossInSolve ? 0 : 2) + (isWhole ? 3 : 0);
    return;
  }
  sum.cost = 100;
  if (!objective_->general) return;
  const Forward& general = *objective_->general;
  sum.cost = 20 * general.gramCost;
  if (!isWhole || general.solveCost > general.gramCost) return;
  sum.cost = 3 * general.gramCost;
  sum.solve = [own = objective_](std::span<const double> penalties, Vec side, Vec x) {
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

}  // namespace cosplit
