// Files through the operating system. Failures are SystemError and name the path.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

namespace cosplit {

using Path = std::filesystem::path;

/// Throws SystemError: "cannot <action> <path>: <what errno says>".
[[noreturn]] void failWithErrno(std::string_view action, const Path& path);

class Descriptor {
 public:
  /// `flags` are those of open(2). Messages name `shownAs` if there is one.
  Descriptor(const Path& path, int flags, const Path& shownAs = {});
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();

  [[nodiscard]] int get() const { return descriptor_; }
  [[nodiscard]] std::uint64_t size() const;

  /// They must all be there.
  void readAt(std::uint64_t offset, std::span<std::byte> bytes) const;
  void writeAt(std::uint64_t offset, std::span<const std::byte> bytes) const;
  /// Returns once the disk has what was written.
  void sync() const;

 private:
  Path path_;
  int descriptor_;
};

/// The bytes of a file, read on demand.
class MappedFile {
 public:
  explicit MappedFile(const Path& path);
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;
  ~MappedFile();

  [[nodiscard]] std::string_view bytes() const {
    return {static_cast<const char*>(memory_), size_};
  }

 private:
  void* memory_ = nullptr;
  std::size_t size_ = 0;
};

/// Throws InputError unless `path` is a readable regular file with something in it.
void requireReadable(const Path& path);

/// Throws InputError unless a file can be put at `path`. It creates and changes nothing.
void requireWritable(const Path& path);

/// `requireWritable`, and nothing may be there yet unless `overwrite`.
void requireNew(const Path& path, bool overwrite);

}  // namespace cosplit
