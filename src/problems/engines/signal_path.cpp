#include "problems/engines/signal_path.hpp"

#include "problems/engines/exact_signal.hpp"
#include "problems/engines/signal_engine.hpp"
#include "terms/pairs_term.hpp"

namespace cosplit {
namespace {

class SignalPath final : public FastPath {
 public:
  explicit SignalPath(const TwoTerms& terms)
      : terms_(terms), uniform_(terms.fit->forward->identity) {
    if (terms.analysis->bias != nullptr) return;
    const Regularised& problem = *terms.problem;
    const Sampling sampling{Vector::share(problem.weights), problem.spacing.share(),
                            levelsOf(terms.origin, 1)[0]};
    exact_ = std::make_shared<ExactSignal>(terms.data.values, sampling, terms.gaps);
  }

  void offer(Problem& problem, const GroupHuber& prior) const override {
    const Penalty penalty{prior.huber().chi, prior.huber().mu};
    if (exact_) {
      problem.direct = directSolverOf([exact = exact_, penalty](Vec solution, bool tuned) {
        return exact->solve(penalty, solution, tuned);
      });
    }
    std::vector<Splitting>& all = problem.splittings;
    if (uniform_) all.front().name = "total variation";
    if (penalty.mu == 0) return;
    const auto splittingOf = [&](const char* name, std::shared_ptr<Term> a, Pairs pairs) {
      return Splitting{.name = name,
                       .a = std::move(a),
                       .b = createPairsTerm(prior, pairs),
                       .certificate = all.front().certificate};
    };
    const Splitting oddEven =
        splittingOf("odd/even", createPairsTerm(prior, Pairs::odd, terms_.fit), Pairs::even);
    if (!uniform_) return all.push_back(oddEven);
    all.insert(all.begin(), {splittingOf("plain", all.front().a, Pairs::all), oddEven});
    // They have no fused kernels for signals, and lprs needs fewer iterations anyway.
    problem.onRequest = {"fista", "pdhg"};
    // At χ = 0 the start is the solution, and there is nothing to speed up.
    if (penalty.chi == 0 || !terms_.plain || terms_.analysis->lengths != nullptr) return;
    problem.fusedEngine = [fit = terms_.fit, penalty](const Choice& choice) {
      return createSignalEngine(fit->data, choice, penalty);
    };
  }

  [[nodiscard]] bool isExact() const override { return exact_ != nullptr; }
  [[nodiscard]] double degreesOfFreedom(Penalty penalty, Vec solution) const override {
    return exact_->degreesOfFreedom(penalty, solution);
  }

 private:
  const TwoTerms& terms_;
  bool uniform_;  // without gaps or weights
  std::shared_ptr<const ExactSignal> exact_;
};

}  // namespace

std::shared_ptr<FastPath> createSignalPath(const TwoTerms& terms) {
  return std::make_shared<SignalPath>(terms);
}

}  // namespace cosplit
