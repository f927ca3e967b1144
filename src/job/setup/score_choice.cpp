#include "job/setup/score_choice.hpp"

#include <fmt/format.h>

#include "cosplit/error.hpp"
#include "problems/scores/noise.hpp"
#include "text/amounts.hpp"

namespace cosplit {
namespace {

struct Reasoned {
  Score score = Score::none;
  std::string reason{};
  std::optional<double> sigma{};
};

// Where cosplit chooses χ or μ.
Reasoned borneOut(const Header& header, const JobSpec& spec, ItemScores& item) {
  if (!item.obstacleTo(Score::heldOut).empty())
    return {header.contents.impliedScore(), std::string(item.obstacleTo(Score::heldOut))};
  if (const std::int64_t length = item.noiseLength(); length > 1 && !item.misfits()) {
    return {Score::heldOut,
            fmt::format("the noise{} is correlated over about {} values{}",
                        header.axes.isBatch() ? " of a typical item" : "", length,
                        spec.noiseLength ? "" : " (if that is detail, add -noise_length 1)")};
  }
  if (!header.contents.sure || header.axes.isBatch() || header.inputShape.isSignal())
    return {Score::heldOut, "the noise may be of any kind"};
  if (spec.sigma && *spec.sigma > 0 && doubtAboutWhiteNoise(item.sample(), *spec.sigma).empty())
    return {Score::sure, "-sigma is given, and the data does not contradict it"};
  if (const std::optional<double> sigma = spec.sigma ? std::nullopt : whiteNoiseIn(item.sample()))
    return {Score::sure, "plain regions show white noise of one size", toDigits(*sigma, 6)};
  return {Score::heldOut, "the data does not show white noise of one known size"};
}

Reasoned pickScore(const Header& header, const JobSpec& spec, ItemScores& item,
                   const StoredChoices& stored) {
  const Score asked = scoreNamed(spec.score);
  const Score implied = header.contents.impliedScore();
  if (stored.score != Score::none) return {stored.score, "the job began with it"};
  if (asked != Score::none) {
    if (const std::string_view obstacle = item.obstacleTo(asked); !obstacle.empty())
      throw InputError(fmt::format("-score {} does not apply here: {}", spec.score, obstacle));
    const bool estimates = asked == Score::sure && header.axes.cells() == 0 &&
                           !header.axes.isBatch() && !header.inputShape.isSignal();
    const std::optional<double> sigma = estimates ? whiteNoiseIn(item.sample()) : std::nullopt;
    return {asked, "-score asks for it", sigma ? std::optional(toDigits(*sigma, 6)) : sigma};
  }
  if (implied == Score::psnr) return {implied, "the truth is given"};
  // Points that were stored without a score must not be outranked by those added.
  if (stored.exists) return {implied, "the job began with it"};
  if (header.axes.cells() == 0) return borneOut(header, spec, item);
  if (implied != Score::none) return {implied, "the grid is given, and it costs little"};
  const bool wanted = header.axes.cells() > 1 && spec.output.sure.value_or(true);
  return {wanted && item.obstacleTo(Score::heldOut).empty() ? Score::heldOut : Score::none,
          "no other applies"};
}

}  // namespace

std::optional<double> chooseScore(Header& header, const JobSpec& spec, bool isSweep,
                                  ItemScores& item, const StoredChoices& stored) {
  Contents& contents = header.contents;
  const bool usual = (isSweep || header.axes.cells() == 0 || spec.sigma) &&
                     (!stored.exists || stored.sure || !spec.fit.masksGaps);
  contents.sure = item.obstacleTo(Score::sure).empty() && spec.output.sure.value_or(usual);
  contents.whiteness =
      (!stored.exists || stored.whiteness) && item.obstacleTo(Score::whiteness).empty();
  const auto [score, reason, sigma] = pickScore(header, spec, item, stored);
  contents.score = score;
  contents.heldOut = score == Score::heldOut;
  contents.sure = contents.sure || score == Score::sure;
  contents.whiteness = contents.whiteness || score == Score::whiteness;
  if (score != Score::none && header.choosesPoint()) header.notes["score_reason"] = reason;
  if (spec.score != "auto" && spec.score != toString(score)) {
    addWarning(header.notes,
               fmt::format("the stored job keeps its score {}; for -score {}, add -overwrite",
                           toString(score), spec.score));
  }
  return sigma;
}

void warnOfScore(Header& header, const JobSpec& spec, ItemScores& item, double sigma) {
  const Score score = header.contents.score;
  if (!header.choosesPoint() || !item.obstacleTo(Score::heldOut).empty()) return;
  const char* whose = header.axes.isBatch() ? " of a typical item" : "";
  if (item.misfits()) {
    addWarning(
        header.notes,
        fmt::format("the data{} has finer detail than this blur and white noise would leave. "
                    "It is taken for correlated noise, such as a JPEG has; but if the solution "
                    "rings, the kernel is too wide",
                    whose));
  }
  if (score == Score::heldOut && spec.fit.loss == FitSpec{}.loss && spikesIn(item.sample()) > 2) {
    addWarning(header.notes,
               fmt::format("some values{} stand far out from their neighbours, and count as noise; "
                           "to keep them, take -score sure, and to remove them, -loss huber",
                           whose));
  }
  if (score != Score::sure && score != Score::whiteness) return;
  std::optional<Sample> unbinned;
  if (header.inputShape.isSignal()) unbinned = Sample::of(*item.problem(), nullptr, false);
  const Sample& sample = unbinned ? *unbinned : item.sample();
  // A search has weighed the correlation already.
  const bool weighed = header.axes.cells() == 0 && spec.score == "auto";
  std::int64_t length = 1;
  if (!weighed) length = spec.noiseLength ? *spec.noiseLength : noiseLengthOf(sample);
  std::string doubt = length > 1 ? fmt::format("is correlated over about {} values", length) : "";
  if (doubt.empty() && score == Score::sure) doubt = doubtAboutWhiteNoise(sample, sigma);
  if (doubt.empty()) return;
  addWarning(header.notes, fmt::format("the noise{} {}, so {} may choose a poor point; -score "
                                       "held_out allows for that",
                                       whose, doubt, toString(score)));
}

}  // namespace cosplit
