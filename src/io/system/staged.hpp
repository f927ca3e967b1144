#pragma once

#include "io/system/file.hpp"

namespace cosplit {

/// A file that appears under its name whole or not at all: written under a temporary name, synced,
/// then renamed. It is removed if it is never published.
class StagedFile {
 public:
  /// Creates an empty temporary file in `folder`, and the folder too if that is missing.
  explicit StagedFile(const Path& folder);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  [[nodiscard]] const Path& path() const { return path_; }

  /// `destination` must be on the same file system. It is replaced if it exists.
  void publish(const Path& destination);

 private:
  Path path_;
};

/// Syncs `from`, renames it and syncs the folder of `to`.
void moveDurably(const Path& from, const Path& to);

/// The same unless `to` exists, and then false. Where links are possible, `from` stays.
bool linkDurably(const Path& from, const Path& to);

/// Puts `text` at `path`, whole or not at all.
void writeWholeFile(const Path& path, std::string_view text);

/// A name that no other process uses, on any host.
std::string uniqueName();

/// Whether `path` is a StagedFile whose process is gone.
bool isAbandoned(const Path& path);

}  // namespace cosplit
