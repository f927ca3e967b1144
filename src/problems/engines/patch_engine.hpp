// Runs fused kernels on distributed data: one halo exchange and one reduction per block of
// iterations.
#pragma once

#include <functional>
#include <memory>

#include "cosplit/engine.hpp"
#include "kernels/patch.hpp"

namespace cosplit {

/// The factors that a kernel's sums lack.
struct SumScales {
  double residual = 1;
  double penalty = 1;

  /// Adds the sums up over the ranks, and fills in a measurement from each. Collective.
  void report(MPI_Comm comm, std::span<kernels::Sums> sums, bool hasReference,
              std::span<Measurement> wanted) const;
};

struct PatchPlan {
  /// Makes the patch that holds the values `held` of the data, and counts those `owned`.
  std::function<std::unique_ptr<kernels::Patch>(kernels::Stretch held, kernels::Stretch owned)>
      create;
  int blockLength = 1;
  /// The width of the halo that one iteration needs, in values.
  std::ptrdiff_t haloWidth = 1;
  SumScales scales;
  double flopsPerValue = 0;
};

/// `data` must outlive the engine.
std::unique_ptr<Engine> createPatchEngine(Vec data, PatchPlan plan);

}  // namespace cosplit
