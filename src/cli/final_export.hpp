#pragma once

#include "cli/command.hpp"
#include "io/result/header.hpp"
#include "store/store.hpp"

namespace cosplit::cli {

Option exportOption();

/// The option -export of a job. Whatever would keep it from being written is refused before the
/// work. Calls are collective on all ranks.
class FinalExport {
 public:
  /// Gives a job without an output one beside the export, from which it can resume.
  FinalExport(const Arguments& arguments, JobSpec& spec);

  /// Once the job is set up.
  void requireFit(const Store& store, const Header& header) const;
  /// Writes the best solution, and then removes a result that nobody asked for, unless the job
  /// has not `converged` and may go on.
  [[nodiscard]] Exit write(const Store& store, bool converged) const;

  [[nodiscard]] const Path& file() const { return file_; }
  [[nodiscard]] bool keepsResult() const { return keepsResult_; }

 private:
  /// Runs it on rank 0, and has its refusals name -export.
  void checked(const std::function<void()>& work) const;

  Path file_;
  bool keepsResult_;
  Arguments ofExport_;
};

}  // namespace cosplit::cli
