// Where the files of a sweep lie. docs/cluster.md describes them.
#pragma once

#include <optional>

#include <string>
#include <string_view>
#include <vector>

#include "io/system/file.hpp"

namespace cosplit {

class Store {
 public:
  explicit Store(Path result);

  /// As one task of a plan sees it: without the parts of that plan's other tasks, which hold none
  /// of its points. Only such a store writes parts.
  [[nodiscard]] Store ofTask(const std::string& plan, std::size_t task) const;

  /// NAME.h5
  [[nodiscard]] const Path& result() const { return result_; }
  /// NAME.h5.parts, which exists while something is unmerged.
  [[nodiscard]] const Path& folder() const { return folder_; }

  /// NAME.h5.cache, the decomposition of a dense operator.
  [[nodiscard]] Path cache() const { return result_.string() + ".cache"; }

  /// The folder's file of that kind and name: KIND-NAME.h5.
  [[nodiscard]] Path file(std::string_view kind, std::string_view name) const;
  /// The group of ranks that wrote a part, and how often its points have been copied.
  struct Origin {
    std::size_t group = 0;
    std::size_t level = 0;
  };
  /// The name that a finished file gets as a part.
  [[nodiscard]] Path partFor(const Path& written, Origin origin) const;
  /// Nothing unless it is of this task.
  [[nodiscard]] std::optional<Origin> originOf(const Path& part) const;

  /// Its files of that kind, oldest first.
  [[nodiscard]] std::vector<Path> files(std::string_view kind) const;

  /// Renames a file so that no run reads it again, and says so on standard error.
  static void setAside(const Path& file, std::string_view cause);

  /// Removes what killed writers left, and the folder if that empties it.
  void tidy() const;

 private:
  Path result_;
  Path folder_;
  std::string plan_;  // as it stands in a part's name
  std::size_t task_ = 0;
};

/// Everything in a folder; nothing if there is no such folder.
std::vector<Path> entriesOf(const Path& folder);

/// Creates the file that COSPLIT_SAVED names, if any. A batch script can then tell whether another
/// try would get further.
void noteSavedWork();

/// Removes a file that another process may have removed already.
void discard(const Path& file);

}  // namespace cosplit
