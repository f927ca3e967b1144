// The user's own options for sbatch.
#pragma once

#include "io/system/process.hpp"

namespace cosplit {

class SbatchOptions {
 public:
  /// Throws InputError for those that cosplit has to set itself.
  explicit SbatchOptions(const Words& words = {});

  /// Of the last one with that long name.
  [[nodiscard]] std::optional<std::string> valueOf(std::string_view name) const;

  [[nodiscard]] Words forTasks() const;
  /// Those that say who pays and where it may run, but none that ask for resources.
  [[nodiscard]] Words forMerge() const;
  /// The same choice among the variables that sbatch reads.
  static bool isOnlyForTasks(std::string_view variable);
  /// Whether sbatch would prefer that variable to the lines by which a script saves and requeues.
  static bool wouldOverrideScript(std::string_view variable);

  /// Of these options and those variables, where they bear on saving and requeueing.
  [[nodiscard]] Words warnings() const;

 private:
  struct Given {
    std::string name;
    std::string value;
    Words words;
  };

  void add(const std::string& word);

  std::vector<Given> options_;
};

}  // namespace cosplit
