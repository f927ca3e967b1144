#include "job/setup/item_scores.hpp"

#include <algorithm>

#include "job/setup/automatic_grid.hpp"
#include "problems/models/two_terms.hpp"
#include "problems/priors/prior_type.hpp"
#include "problems/scores/noise.hpp"
#include "problems/scores/scores.hpp"
#include "text/amounts.hpp"

namespace cosplit {

ItemScores::ItemScores(const JobSpec& spec, const ProblemSetup& setup,
                       std::shared_ptr<const Model> model)
    : problem_(setup.regularised()),
      model_(std::move(model)),
      truth_(Vector::share(setup.truth)),
      data_(Vector::share(setup.observed.values)),
      weights_(Vector::share(setup.weights)),
      sigma_(spec.sigma),
      noiseLength_(spec.noiseLength) {
  // Plain denoising leaves the whitest residual when it does nothing.
  if (problem_ && !model_->hasDegreesOfFreedom() &&
      (spec.problem != ProblemKind::denoise || !hasTwoTerms(*problem_)))
    whiteness_.emplace(*problem_);
}

std::string_view ItemScores::obstacleTo(Score score) const {
  if (score == Score::psnr) return truth_ != nullptr ? "" : "it needs -truth";
  if (score == Score::sure) {
    return model_->hasDegreesOfFreedom()
               ? ""
               : "it is for denoising by least squares without bounds; "
                 "gaps and weights need -prior tv or tv2 on a single signal";
  }
  if (!problem_) return "it is for the built-in problems with a prior";
  if (score == Score::whiteness) {
    if (!whiteness_) return "it says nothing in denoising by least squares";
    return whiteness_->exists() ? "" : "the kernel is too large for the data";
  }
  return typeOf(problem_->prior).separable && !problem_->hasOperator()
             ? "under this prior no value tells of its neighbours"
             : "";
}

const Sample& ItemScores::sample() {
  if (!sample_) sample_ = std::make_shared<Sample>(Sample::of(*problem_, truth_, true));
  return *sample_;
}

std::int64_t ItemScores::noiseLength() {
  if (noiseLength_) return *noiseLength_;
  // A blur hides the noise's correlation from all but trials.
  if (problem_->blur) {
    misfits_ = predictsNoise();
    return noiseLength_.emplace(misfits_ ? 3 : 1);
  }
  const std::int64_t inBins = noiseLengthOf(sample());
  // What is far larger than the noise that was given is detail.
  const double most = 2 * sigma_.value_or(unbounded) * std::sqrt(static_cast<double>(sample().bin));
  const bool isNoise = inBins > 1 && !(noiseAtLag(sample(), inBins) > most);
  return noiseLength_.emplace(isNoise ? inBins * sample().bin : 1);
}

double ItemScores::noiseFrom(double estimate) {
  const std::int64_t length = problem_->blur ? 1 : noiseLength();
  const double shown = noiseAtLag(sample(), (length - 1) / sample().bin + 1);
  return shown > (length > 1 ? 1 : 4) * estimate ? toDigits(shown, 6) : estimate;
}

bool ItemScores::predictsNoise() {
  const auto scale =
      DataScale::of(problem_->data, weights_, estimateNoise(*problem_), problem_->loss.name);
  const double usual = AutomaticGrid(*problem_, scale, true).space().start.chi;
  sample();
  const Trials trials(sample_, {});
  const double hardly = trials.at({usual / 256, 0});
  return hardly < trials.at({usual, 0}) && hardly < trials.at({usual / 32, 0});
}

std::unique_ptr<Trials> ItemScores::createTrials(Score score, double sigma) {
  const Trials::Options options{
      .score = score,
      .noiseLength = score == Score::heldOut ? (noiseLength() - 1) / sample().bin + 1 : 1,
      .sigma = sigma,
      .values = static_cast<double>(problem_->data.shape.size()),
      .peak = score == Score::psnr ? peakOf(truth_) : 1};
  // The other scores of a signal need its long stretches whole.
  if (score != Score::heldOut && problem_->data.shape.isSignal())
    return std::make_unique<Trials>(std::make_shared<Sample>(Sample::uncut(*problem_, truth_)),
                                    options);
  sample();
  return std::make_unique<Trials>(sample_, options);
}

// At μ = 0 the degrees of freedom count the level stretches, which only an exact solution has.
double ItemScores::sureAt(Penalty penalty, Vec solution, const Record& record, double sigma) const {
  const auto direct =
      penalty.mu == 0 && record.solverUsed != "direct" ? model_->at(penalty).direct : nullptr;
  const Vector exact = direct ? duplicate(solution) : Vector::share(solution);
  if (direct) direct->solve(exact, true);
  return sureOf(solution, data_, sigma, model_->degreesOfFreedom(penalty, exact), weights_);
}

void ItemScores::addTo(Record& record, const Contents& contents, double sigma, Penalty penalty,
                       Vec solution) {
  const auto ofTrial = [&](Score score) {
    const auto made = std::ranges::find_if(record.trials, [&](const Trial& trial) {
      return trial.penalty.chi == penalty.chi && trial.penalty.mu == penalty.mu;
    });
    return score == contents.score && made != record.trials.end()
               ? made->score
               : createTrials(score, sigma)->at(penalty);
  };
  if (truth_ != nullptr) record.psnr = psnrOf(solution, truth_);
  if (contents.whiteness && obstacleTo(Score::whiteness).empty())
    record.whiteness = whiteness_->of(solution);
  if (contents.sure && obstacleTo(Score::sure).empty()) {
    // On a whole image it would take longer than the search.
    record.sure = contents.search && !problem_->data.shape.isSignal()
                      ? ofTrial(Score::sure)
                      : sureAt(penalty, solution, record, sigma);
  }
  if (!contents.heldOut) return;
  if (!contents.search && !heldOut_) heldOut_ = createTrials(Score::heldOut, sigma);
  record.heldOut = heldOut_ ? heldOut_->at(penalty) : ofTrial(Score::heldOut);
}

}  // namespace cosplit
