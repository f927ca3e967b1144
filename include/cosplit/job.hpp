// Runs a JobSpec: in memory, or as a sweep that stores its points. Calls are collective, and throw
// InputError with the command line's messages.
#pragma once

#include "cosplit/job_spec.hpp"

namespace cosplit {

struct Solution {
  /// Whole rows to a rank.
  Array x;
  Outcome outcome;
  std::string solver;
  bool fused = false;
  std::vector<Progress> history;
};

/// A job that is checked and set up, on all ranks together. It reads and writes no result file,
/// and takes no batch.
class Job {
 public:
  Job(MPI_Comm comm, const JobSpec& spec);
  Job(Job&&) noexcept;
  Job& operator=(Job&&) noexcept;
  ~Job();

  /// Equal for jobs whose points may stand in one result.
  [[nodiscard]] std::string fingerprint() const;
  [[nodiscard]] const Model& model() const;
  /// With "all" spelt out.
  [[nodiscard]] const Grid& grid() const;
  [[nodiscard]] Provenance constants() const;

  /// With the job's problem at that penalty, and its settings. It must not outlive the job.
  /// Where the job has inner options, they are under an options prefix that no other job has.
  [[nodiscard]] Split createSplit(Penalty penalty, const std::string& solver = "auto") const;

  [[nodiscard]] Solution solve(Penalty penalty, const std::string& solver = "auto") const;
  /// For a grid of one point.
  [[nodiscard]] Solution solve() const;

 private:
  struct Data;

  std::unique_ptr<Data> data_;
};

struct PointResult {
  std::string solver;
  Penalty penalty;
  Outcome outcome;
  double psnr = notMeasured;
  double sure = notMeasured;
  double whiteness = notMeasured;
  /// Of a batch, from 0.
  std::size_t item = 0;
  double heldOut = notMeasured;
};

struct SweepResult {
  /// Those of the whole grid, or of the task. On rank 0 only.
  std::vector<PointResult> points;
  /// How many of them this call had to compute.
  std::size_t computed = 0;
  /// Whether all of them converged.
  bool converged = false;
  /// Whether `requestStop` ended it. The work is saved, and the same call goes on from there.
  bool interrupted = false;
};

/// Computes the points that `spec.output.file` still lacks, as cosplit sweep does.
SweepResult sweep(MPI_Comm comm, const JobSpec& spec, const Spreading& spreading = {});

/// Gathers what tasks have finished into the result file, as cosplit merge does.
SweepResult mergeSweep(MPI_Comm comm, const std::filesystem::path& result);

/// Makes the sweep under way, or else the next one, save its work and return. A signal handler may
/// call it, and one rank of each group is enough.
void requestStop() noexcept;

}  // namespace cosplit
