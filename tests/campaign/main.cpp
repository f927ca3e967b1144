// Usage: cosplit_campaign bounds|invariance|sums|priors FIRST COUNT
// Tries the cases with those seeds, each on all ranks. The status is 1 if any shows a fault.
#include <algorithm>
#include <cosplit/cosplit.hpp>
#include <iomanip>
#include <iostream>
#include <map>
#include <set>

#include "trial.hpp"

namespace campaign {
namespace {

struct Tally {
  std::size_t cases = 0;
  std::size_t converged = 0;
  std::size_t unjudged = 0;
  double errorShare = 0;
  double excessShare = 0;
  std::set<std::string> solvers;

  void add(const Finding& finding) {
    ++cases;
    converged += cosplit::converged(finding.reason) ? 1U : 0U;
    unjudged += finding.unjudged ? 1U : 0U;
    errorShare = std::max(errorShare, finding.errorShare);
    excessShare = std::max(excessShare, finding.excessShare);
    solvers.insert(finding.solver);
  }
};

using Trial = Finding (*)(Dice&, bool volume);

bool run(Trial trial, bool volume, std::uint64_t first, std::uint64_t count, std::ostream& out) {
  std::map<std::string, Tally> tallies;
  Tally all;
  std::size_t faults = 0;
  for (std::uint64_t seed = first; seed < first + count; ++seed) {
    Dice dice(seed);
    Finding finding{"error"};
    try {
      finding = trial(dice, volume);
    } catch (const std::exception& error) {
      finding.fault = error.what();
    }
    if (!finding.solver.empty()) {
      tallies[finding.family].add(finding);
      all.add(finding);
    }
    if (finding.unjudged) out << "seed " << seed << " could not be judged" << std::endl;
    if (finding.fault.empty()) continue;
    ++faults;
    out << "seed " << seed << " (" << finding.family << ", " << finding.solver
        << "): " << finding.fault << std::endl;
  }
  out << "                              cases converged  unjudged  error/bound excess/bound\n";
  for (const auto& [family, tally] : tallies) {
    out << std::left << std::setw(26) << family << std::right << std::setw(9) << tally.cases
        << std::setw(10) << tally.converged << std::setw(10) << tally.unjudged
        << std::setprecision(6) << std::setw(13) << tally.errorShare << std::setw(13)
        << tally.excessShare << ' ';
    for (const std::string& solver : tally.solvers) out << ' ' << solver;
    out << '\n';
  }
  out << all.cases << " cases solved, " << count - all.cases << " refused, " << faults << " faults"
      << std::endl;
  // A campaign in which little converges, or much of which cannot be judged, shows nothing.
  return faults == 0 && 3 * all.converged > count && 500 * all.unjudged <= count;
}

}  // namespace
}  // namespace campaign

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  const std::vector<std::string> words(argv + 1, argv + argc);
  int rank = 0;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  std::ostream nowhere(nullptr);
  const std::map<std::string, campaign::Trial> trials{{"bounds", campaign::tryBounds},
                                                      {"invariance", campaign::tryInvariance},
                                                      {"sums", campaign::trySum},
                                                      {"priors", campaign::tryPrior}};
  const bool volume = words.at(0).starts_with("volume_");
  const bool passed = campaign::run(trials.at(words[0].substr(words[0].find('_') + 1)), volume,
                                    std::stoull(words.at(1)), std::stoull(words.at(2)),
                                    rank == 0 ? std::cout : nowhere);
  PetscCall(PetscFinalize());
  return passed ? 0 : 1;
}
