#include "sweep/sweep.hpp"

#include <algorithm>
#include <fstream>
#include <numeric>

#include "built_in.hpp"
#include "store/claim.hpp"
#include "support.hpp"
#include "sweep/status.hpp"

namespace cosplit::test {
namespace {

// Its resolvent fails as an inner solver would.
class FailingTerm final : public Term {
 public:
  using Term::Term;
  void resolvent(double /*tau*/, Vec /*x*/, Vec /*out*/) override {
    throw Error("no resolvent today");
  }
};

class FailsAtChiTwo final : public Model {
 public:
  explicit FailsAtChiTwo(Vec signal) : sound_(signal) {}

  [[nodiscard]] Problem at(Penalty penalty) const override {
    Problem problem = sound_.at(penalty);
    if (penalty.chi != 2) return problem;
    problem.fusedEngine = nullptr;
    problem.splittings[1].a = std::make_shared<FailingTerm>(problem.splittings[1].a->traits());
    return problem;
  }

 private:
  BuiltIn sound_;
};

}  // namespace

TEST_CASE("longest first gives every item to one worker, and balances") {
  CHECK(longestFirst(Values{2, 7, 3, 5, 4}, 2) ==
        std::vector<std::vector<std::size_t>>{{1, 2}, {3, 4, 0}});
  std::mt19937 random(12);
  Values costs(1000);
  for (double& cost : costs) cost = logUniform(1, 100, random);
  std::vector<std::size_t> all;
  Values loads;
  for (const auto& share : longestFirst(costs, 37)) {
    all.insert(all.end(), share.begin(), share.end());
    loads.push_back(std::accumulate(share.begin(), share.end(), 0.0,
                                    [&](double sum, auto i) { return sum + costs[i]; }));
  }
  std::ranges::sort(all);
  CHECK(all.size() == costs.size());
  CHECK(std::ranges::adjacent_find(all) == all.end());
  CHECK(std::ranges::max(loads) - std::ranges::min(loads) < 2);
}

TEST_CASE("the solvers of one (chi, mu) stay together when they share a reference") {
  Header header;
  header.axes = {{"a", "b"}, {1, 2}, {1}};
  header.predictedCost = {1, 5, 1, 5};
  CHECK(planTasks(header, 2) == std::vector<std::vector<Unit>>{{{1}, {0}}, {{3}, {2}}});
  header.contents.reference = true;
  CHECK(planTasks(header, 3) == std::vector<std::vector<Unit>>{{{1, 3}}, {{0, 2}}, {}});
  CHECK(toRanges(std::vector<std::size_t>{0, 1, 2, 5, 7, 8}) == "0-2,5,7-8");
}

TEST_CASE("of two merges only the later one can commit") {
  const Scratch scratch;
  const Store store(scratch / "r.h5");
  const Claim earlier(store);
  std::ofstream(earlier.path()) << "stale";
  const Claim later(store);
  CHECK(earlier.revoked());
  CHECK_FALSE(std::ofstream(earlier.path()).is_open());
  CHECK_THROWS_AS(earlier.commit(false), SystemError);
  std::ofstream(later.path()) << "fresh";
  CHECK(later.commit(false));
  CHECK(MappedFile(store.result()).bytes() == "fresh");
}

TEST_CASE("a point that fails is recorded, and the sweep goes on", "[parallel]") {
  const Scratch scratch;
  const Teams teams(PETSC_COMM_WORLD, GENERATE(1, sizeOf(PETSC_COMM_WORLD)));
  std::mt19937 random(13);
  SweepJob job;
  job.input = distribute(noisySteps(30, random), teams.group());
  job.itemModel.model = std::make_shared<FailsAtChiTwo>(job.input);
  job.configure = [](Split& split) { split.setHistory(Schedule::thinning()); };
  job.header.axes = {{"prs"}, {1, 2, 3}, {0.1}};
  job.header.inputShape = job.header.contents.solutionShape = {30};
  predictCosts(job);
  const SweepOutcome outcome = runSweep(teams, job, Store(scratch / "r.h5"), {});
  if (rankIn(PETSC_COMM_WORLD) != 0) return;
  const Records& records = outcome.ledger.records;
  CHECK(records[0]->reason == Reason::certified);
  CHECK(records[1]->reason == Reason::failed);
  CHECK(records[2]->reason == Reason::certified);
}

}  // namespace cosplit::test
