#include "job/data/memory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "cosplit/error.hpp"
#include "job/options/options.hpp"
#include "petsc/comm.hpp"
#include "petsc/memory.hpp"
#include "problems/engines/pencils.hpp"

namespace cosplit {
namespace {

constexpr double ofStartUp = 60e6;

// How many arrays of the unknown's size a solve holds at its peak. The counts are measured, by the
// benchmark `memory`, for data with an offset.
struct Arrays {
  double ofUnknown = 0;
  /// Of those, how many the fused denoising of a volume also holds for the lines of other ranks.
  double inPencils = 0;
};

bool takesPrimalDual(const Grid& grid) {
  return grid.mu.empty() || std::ranges::count(grid.mu, 0.0) > 0 ||
         std::ranges::count(grid.solvers, "pdhg") + std::ranges::count(grid.solvers, "all") > 0;
}

bool hasOrthonormalPrior(const JobSpec& spec) {
  return hasPrior(spec) && priorOf(spec).orthonormal;
}

bool isTunedDenoising(const JobData& job) {
  const JobSpec& spec = job.spec();
  return hasPrior(spec) && job.forward->isIdentity() && spec.fit.ridge == 0 &&
         priorOf(spec).isTuned(spec.prior, job.unknown);
}

bool isSampled(const JobData& job) {
  return job.weights || !job.spec().positions.empty() || job.spec().positions.column;
}

// Whether the model will have summands on a grid, as far as that is known before there is data.
bool isSum(const JobData& job) {
  const JobSpec& spec = job.spec();
  return spec.fit.loss != FitSpec{}.loss || spec.bounds.lower || spec.bounds.upper ||
         (isSampled(job) && !(job.unknown.isSignal() && isTunedDenoising(job))) ||
         job.forward->kernelFor(job.unknown) ||
         (hasPrior(spec) && priorOf(spec).stiff &&
          !(isTunedDenoising(job) &&
            (job.unknown.isSignal() ? solvesDirectly(spec) : !spec.fit.masksGaps)));
}

double extraArraysOfSum(const JobSpec& spec) {
  const bool boxed = spec.bounds.lower || spec.bounds.upper || spec.fit.ridge > 0 ||
                     spec.fit.loss == "poisson" || spec.fit.boundary == Boundary::reflect;
  return (boxed ? 3 : 0) + (spec.prior.couple != Coupling::none ? 3 : 0);
}

// The counts are those of total variation, and each further coefficient of the prior adds to them.
struct Counting {
  explicit Counting(const JobData& job)
      : shape(job.unknown),
        more(std::max(0.0, static_cast<double>(job.componentsOfPrior()) - by(1, 2, 3))),
        stiff(hasPrior(job.spec()) && priorOf(job.spec()).stiff ? 1 : 0) {}

  [[nodiscard]] double by(double ofSignal, double ofImage, double ofVolume) const {
    return shape.isVolume() ? ofVolume : shape.isSignal() ? ofSignal : ofImage;
  }

  [[nodiscard]] Arrays ofFused(bool primalDual, bool scored) const {
    // A volume spares the plain operator, but for the start of a dual variable.
    const bool takesProducts = !shape.isVolume() || primalDual || scored;
    const double ofProducts = 7 * stiff + (scored ? 4 : by(0, 2, 1)) * more;
    return {std::max(primalDual ? by(15, 12, 9) : by(7.5, 11, 7), scored ? by(0, 15, 15) : 0) +
                (takesProducts ? ofProducts : 0),
            by(0, 0, primalDual ? 5 + more : 3)};
  }

  Shape shape;
  double more;
  /// 1 or 0
  double stiff;
};

Arrays arraysOf(const JobData& job, Purpose purpose) {
  const JobSpec& spec = job.spec();
  const Counting count(job);
  const bool orthonormal = hasOrthonormalPrior(spec);
  if (isSum(job)) {
    return {(orthonormal ? count.by(34, 21, 24) : count.by(38 + 12 * count.stiff, 18, 22)) +
            extraArraysOfSum(spec) + 5 * count.more};
  }
  if (spec.prior.primalDual) return {count.by(21, 28, 36)};
  if (!isTunedDenoising(job))
    return {orthonormal ? count.by(16, 10, 12) : count.by(17, 22, 28) + 6 * count.more};
  const bool sampled = spec.fit.masksGaps || isSampled(job);
  if (job.unknown.isSignal() && solvesDirectly(spec))
    return {(sampled ? 16 : 5) + 19 * count.stiff};
  if (sampled || !spec.split.fused) return {count.by(26, 31, 38) + 6 * count.more};
  return count.ofFused(takesPrimalDual(spec.grid),
                       purpose != Purpose::inMemory &&
                           spec.output.sure.value_or(purpose == Purpose::sweep || spec.sigma));
}

// The shape that a solve works on. A blur that is not periodic adds a margin, and padding for its
// transform.
Shape gridOf(const JobData& job) {
  if (!isSum(job)) return job.unknown;
  const std::optional<Kernel> kernel = job.forward->kernelFor(job.unknown);
  if (!kernel || job.spec().fit.boundary == Boundary::periodic) return asRowImage(job.unknown);
  return padded(withMargin(asRowImage(job.unknown), *kernel), fastLength);
}

}  // namespace

double memoryOfRank(const JobData& job, Purpose purpose, int ranks) {
  const JobSpec& spec = job.spec();
  const auto [ofUnknown, inPencils] = arraysOf(job, purpose);
  const Shape shape = gridOf(job);
  const auto shareOfRank = [&](const Shape& of) {
    return static_cast<double>(shareOf(of.allRows(), 0, ranks).size() * of.rowSize());
  };
  const double beside = (job.truth ? 1 : 0) + (job.weights ? 2 : 0) +
                        (spec.output.reference ? 2 : 0) + (job.items() > 1 ? 4 : 0);
  double values = ofUnknown * shareOfRank(shape) + beside * shareOfRank(job.unknown);
  // Smaller vectors come from the heap, where those that come and go leave holes.
  constexpr double mappedFrom = 1 << 22;
  if (isSum(job) && shareOfRank(shape) < mappedFrom) values *= 1.35;
  if (inPencils > 0 && ranks > 1) {
    const Pencils pencils(shape, ranks);
    std::int64_t lines = 0;
    for (const int rank : {0, ranks / 3, ranks / 2})
      lines = std::max(lines, pencils.extraLines(rank));
    values += inPencils * static_cast<double>(lines * shape.rowSize());
  }
  // A strip of the transform runs through all slices.
  if (isSum(job) && shape.isVolume())
    values += 8 * Transform::stripWidth * static_cast<double>(shape.allRows());
  if (const std::optional<std::int64_t> rows = job.forward->denseRows()) {
    const DenseSize size = denseSizeOf(*rows, job.unknown.pixels(), purpose == Purpose::sweep);
    values += (size.entries + size.factors) / ranks;
  }
  const double ofRecords =
      400 * static_cast<double>(job.items() * spec.grid.solvers.size()) *
      static_cast<double>(purpose == Purpose::solve
                              ? 1
                              : (spec.grid.chi.empty() ? 17 : spec.grid.chi.size()) *
                                    (spec.grid.mu.empty() ? 5 : spec.grid.mu.size()));
  return ofStartUp + ofRecords + values * sizeof(double);
}

void requireIndexable(const JobData& job) {
  if (!job.unknown.isVolume()) return;
  const bool orthonormal = hasOrthonormalPrior(job.spec());
  const bool withDual = isSum(job) || (!orthonormal && takesPrimalDual(job.spec().grid));
  const auto components = static_cast<double>(job.componentsOfPrior());
  const double state =
      std::max((orthonormal ? 1.0 : 2) * (withDual ? 2 : 1), components > 3 ? components + 1 : 0);
  const double values = state * static_cast<double>(gridOf(job).size());
  if (values <= static_cast<double>(std::numeric_limits<PetscInt>::max())) return;
  throw InputError(fmt::format(
      "a solve on {} values has a state of {:.3g}, more than this PETSc can index on any number of "
      "ranks; build it --with-64-bit-indices",
      toString(job.unknown), values));
}

void requireMemoryFor(const JobData& job, Purpose purpose) {
  requireIndexable(job);
  const int ranks = sizeOf(job.comm());
  const double needed = memoryOfRank(job, purpose, ranks);
  // Finding the limit takes longer than so small a solve.
  if (needed < 1.05 * ofStartUp) return;
  const double limit = minOver(job.comm(), memoryLimit());
  // It is an estimate, and data without an offset takes less.
  constexpr double slack = 1.2;
  if (needed <= slack * limit) return;

  constexpr int mostRanks = 1 << 17;
  int enough = ranks + 1;
  while (enough < mostRanks && memoryOfRank(job, purpose, enough) > limit)
    enough += 1 + enough / 16;
  const std::string remedy =
      enough >= mostRanks
          ? "no rank count would do, so give each rank more memory"
          : fmt::format(
                "it would fit on {} ranks with that much each{}", enough,
                purpose == Purpose::sweep ? fmt::format(", with -ranks_per_job {}", enough) : "");
  const std::optional<std::int64_t> rows = job.forward->denseRows();
  const std::string dense =
      rows ? fmt::format(" with a dense operator of {}x{}", *rows, job.unknown.pixels()) : "";
  throw InputError(fmt::format(
      "a solve on {} values{} needs about {} of memory on {}, and there is {}; {}",
      toString(job.unknown), dense, formatBytes(needed),
      ranks > 1 ? fmt::format("each of {} ranks", ranks) : "one rank", formatBytes(limit), remedy));
}

}  // namespace cosplit
