#include "problems/priors/coupling.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "kernels/colour.hpp"
#include "petsc/shell.hpp"
#include "problems/priors/prior_type.hpp"

namespace cosplit {
namespace {

void mixColours(Analysis& analysis, Vec layout, std::size_t stride) {
  const auto mixing = [stride](auto mix) {
    return [=](Vec x, Vec out) {
      check(VecCopy(x, out));
      mix(Writing(out), stride, kernels::brightnessWeight);
    };
  };
  const std::int64_t size = ownedRange(layout).size();
  analysis.matrix = productOf(analysis.matrix,
                              createShell(commOf(layout), size, size, mixing(kernels::toOpponents),
                                          mixing(kernels::fromOpponents)));
  analysis.preimage = [stride, unmixed = analysis.preimage](Vec side) {
    kernels::toOpponents(Writing(side), stride, 1 / kernels::brightnessWeight);
    return unmixed(side);
  };
}

}  // namespace

std::string hintOfColour(const Regularised& problem) {
  const bool isApart = problem.unknown.channels == 3 && !problem.unknown.isSeries() &&
                       problem.prior.couple == Coupling::none &&
                       std::ranges::count(typeOf(problem.prior).options, "couple") > 0;
  return isApart ? "if the channels are red, green and blue, -couple colour will probably do better"
                 : "";
}

void coupleChannels(Analysis& analysis, const Regularised& problem, Vec layout,
                    std::int64_t stride) {
  const std::size_t coupled = problem.coupledChannels();
  analysis.groupSize *= coupled;
  if (problem.prior.couple != Coupling::colour) return;
  if (coupled != 3) {
    throw InputError(fmt::format(
        "-couple colour needs three channels, not {}; -couple channels takes any number", coupled));
  }
  mixColours(analysis, layout, static_cast<std::size_t>(stride));
}

}  // namespace cosplit
