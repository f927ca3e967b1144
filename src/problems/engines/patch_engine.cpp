#include "problems/engines/patch_engine.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "petsc/comm.hpp"
#include "petsc/gather.hpp"
#include "petsc/log.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

using kernels::Patch;
using kernels::Stretch;
using kernels::Sums;

// The entries of a vector around this rank's own, from however many ranks own them.
class Halo {
 public:
  Halo(Vec vector, std::ptrdiff_t width) : margin(width) {
    const Range range = ownedRange(vector);
    owned = held = {range.begin, range.end};
    if (sizeOf(commOf(vector)) == 1) return;
    if (owned.size() > 0) {
      held = {std::max<std::ptrdiff_t>(0, owned.begin - margin),
              std::min(sizeOf(vector), owned.end + margin)};
    }
    std::vector<PetscInt> indices;
    for (const Stretch side : {Stretch{held.begin, owned.begin}, Stretch{owned.end, held.end}}) {
      for (auto n = side.begin; n < side.end; ++n) indices.push_back(static_cast<PetscInt>(n));
    }
    values_.resize(indices.size());
    gather_.emplace(vector, indices);
  }

  /// `patch` is null on a rank that owns nothing.
  void fill(Patch* patch, Patch::Field field, const double* ownValues) {
    if (!gather_) return;
    gather_->fetch(ownValues, values_.data());
    if (patch == nullptr) return;
    const auto before = static_cast<std::size_t>(owned.begin - held.begin);
    patch->write(field, held.begin, std::span(values_).first(before));
    patch->write(field, owned.end, std::span(values_).subspan(before));
  }

  std::ptrdiff_t margin;
  Stretch owned;
  Stretch held;

 private:
  std::optional<Gather> gather_;
  std::vector<double> values_;
};

class PatchEngine final : public Engine {
 public:
  PatchEngine(Vec data, PatchPlan plan)
      : data_(data),
        distributed_(sizeOf(commOf(data)) > 1),
        plan_(std::move(plan)),
        // One more for the step that measures the last residual of a block.
        halo_(data, plan_.haloWidth * (plan_.blockLength + 1)) {
    if (halo_.owned.size() > 0) patch_ = plan_.create(halo_.held, halo_.owned);
    fill(Patch::Field::data, data);
  }

  [[nodiscard]] int blockLength() const override { return plan_.blockLength; }

  void load(Vec state, std::int64_t iteration, Vec reference) override {
    state_ = state;
    iteration_ = iteration;
    hasReference_ = reference != nullptr;
    fill(Patch::Field::state, state);
    if (hasReference_) fill(Patch::Field::reference, reference);
  }

  void advance(std::span<Measurement> wanted, double /*accuracy*/) override {
    if (distributed_) exchangeState();
    sums_.assign(wanted.size(), {});
    passes_.assign(static_cast<std::size_t>(wanted.back().iteration - iteration_ + 1), {});
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      passes_[static_cast<std::size_t>(wanted[i].iteration - iteration_)].sums = &sums_[i];
    }
    passes_.back().advances = false;
    if (patch_) patch_->run(passes_);
    iteration_ = wanted.back().iteration;
    check(PetscLogFlops(plan_.flopsPerValue * static_cast<double>(halo_.owned.size()) *
                        static_cast<double>(passes_.size())));
    plan_.scales.report(commOf(data_), sums_, hasReference_, wanted);
  }

  void storeState() override {
    const Writing state(state_);
    if (patch_) patch_->readState(halo_.owned.begin, state);
  }

 private:
  void fill(Patch::Field field, Vec vector) {
    const Reading values(vector);
    if (patch_) patch_->write(field, halo_.owned.begin, values);
    halo_.fill(patch_.get(), field, values.data());
  }

  // Other ranks read only near the ends of this one's entries, so only those are brought up to
  // date.
  void exchangeState() {
    const Logged logged("SplitHalo");
    const Writing state(state_);
    if (patch_) {
      const std::ptrdiff_t rim = std::min(halo_.margin, halo_.owned.size());
      patch_->readState(halo_.owned.begin, state.first(static_cast<std::size_t>(rim)));
      patch_->readState(halo_.owned.end - rim, state.last(static_cast<std::size_t>(rim)));
    }
    halo_.fill(patch_.get(), Patch::Field::state, state.data());
  }

  Vec data_;
  bool distributed_;
  PatchPlan plan_;
  Halo halo_;
  std::unique_ptr<Patch> patch_;
  Vec state_ = nullptr;
  std::int64_t iteration_ = 0;
  bool hasReference_ = false;
  std::vector<Sums> sums_;
  std::vector<kernels::Pass> passes_;
};

}  // namespace

void SumScales::report(MPI_Comm comm, std::span<Sums> sums, bool hasReference,
                       std::span<Measurement> wanted) const {
  if (sizeOf(comm) > 1) {
    const Logged logged("SplitReduce");
    sumInPlace(comm, {reinterpret_cast<double*>(sums.data()), sums.size_bytes() / sizeof(double)});
  }
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    wanted[i].residual = residual * std::sqrt(sums[i].residual);
    wanted[i].stateNorm = std::sqrt(sums[i].state);
    wanted[i].estimateNorm = std::sqrt(sums[i].estimate);
    wanted[i].objective = sums[i].misfit / 2 + penalty * sums[i].penalty;
    if (hasReference) wanted[i].error = std::sqrt(sums[i].error);
  }
}

std::unique_ptr<Engine> createPatchEngine(Vec data, PatchPlan plan) {
  return std::make_unique<PatchEngine>(data, std::move(plan));
}

}  // namespace cosplit
