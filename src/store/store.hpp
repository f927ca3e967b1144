// Where the files of a sweep lie. docs/cluster.md describes them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/system/file.hpp"

namespace cosplit {

class Store {
 public:
  explicit Store(Path result);

  /// NAME.h5
  [[nodiscard]] const Path& result() const { return result_; }
  /// NAME.h5.parts, which exists while something is unmerged.
  [[nodiscard]] const Path& folder() const { return folder_; }

  /// NAME.h5.cache, the decomposition of a dense operator.
  [[nodiscard]] Path cache() const { return result_.string() + ".cache"; }

  /// The folder's file of that kind and name: KIND-NAME.h5.
  [[nodiscard]] Path file(std::string_view kind, std::string_view name) const;
  /// Its files of that kind, oldest first.
  [[nodiscard]] std::vector<Path> files(std::string_view kind) const;
  /// Everything in it.
  [[nodiscard]] std::vector<Path> entries() const;

  /// Renames a file so that no run reads it again, and says so on standard error.
  static void setAside(const Path& file, std::string_view cause);

  /// Removes what killed writers left, and the folder if that empties it.
  void tidy() const;

 private:
  Path result_;
  Path folder_;
};

/// Removes a file that another process may have removed already.
void discard(const Path& file);

}  // namespace cosplit
