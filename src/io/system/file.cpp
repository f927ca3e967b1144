#include "io/system/file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "cosplit/error.hpp"
#include "io/system/patience.hpp"

namespace cosplit {
namespace {

std::string errnoText() {
  return std::generic_category().message(errno);
}

}  // namespace

void failWithErrno(std::string_view action, const Path& path) {
  const std::string cause = errnoText();
  throw SystemError(fmt::format("cannot {} {}: {}", action, path.string(), cause));
}

Descriptor::Descriptor(const Path& path, int flags, const Path& shownAs)
    : path_(shownAs.empty() ? path : shownAs),
      descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) failWithErrno("open", path_);
}

Descriptor::~Descriptor() {
  close(descriptor_);
}

void Descriptor::readAt(std::uint64_t offset, std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count =
        pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count == 0) errno = EIO;
    if (count <= 0) failWithErrno("read", path_);
    bytes = bytes.subspan(static_cast<std::size_t>(count));
    offset += static_cast<std::uint64_t>(count);
  }
}

void Descriptor::writeAt(std::uint64_t offset, std::span<const std::byte> bytes) const {
  constexpr std::size_t pieceSize = std::size_t{8} << 20;
  while (!bytes.empty()) {
    const ssize_t written = pwrite(descriptor_, bytes.data(), std::min(bytes.size(), pieceSize),
                                   static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) failWithErrno("write", path_);
    // The disk starts on this piece while the next is copied. `sync` reports any failure.
    if (bytes.size() > pieceSize)
      sync_file_range(descriptor_, static_cast<off_t>(offset), written, SYNC_FILE_RANGE_WRITE);
    offset += static_cast<std::uint64_t>(written);
    bytes = bytes.subspan(static_cast<std::size_t>(written));
  }
}

void Descriptor::sync() const {
  // Some file systems cannot sync a folder, and say so with EINVAL.
  if (fsync(descriptor_) != 0 && errno != EINVAL) failWithErrno("write", path_);
}

std::uint64_t Descriptor::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) failWithErrno("read", path_);
  return static_cast<std::uint64_t>(status.st_size);
}

MappedFile::MappedFile(const Path& path) {
  const Descriptor file(path, O_RDONLY);
  size_ = file.size();
  if (size_ == 0) return;
  memory_ = mmap(nullptr, size_, PROT_READ, MAP_PRIVATE, file.get(), 0);
  if (memory_ == MAP_FAILED) failWithErrno("read", path);
}

MappedFile::~MappedFile() {
  if (memory_ != nullptr) munmap(memory_, size_);
}

void requireReadable(const Path& path) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format("cannot read {}: {}", path.string(), cause));
  };
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || access(path.c_str(), R_OK) != 0) refuse(errnoText());
  if (S_ISDIR(status.st_mode)) refuse("it is a folder; name a file in it");
  if (!S_ISREG(status.st_mode)) refuse("it is a pipe or a device; save the data to a file first");
  if (status.st_size == 0) refuse("it is empty");
}

namespace {

void tryWriting(const Path& path) {
  errno = 0;
  const auto refuse = [&](const std::string& cause) {
    if (mayPass(errno)) failWithErrno("write", path);
    throw InputError(fmt::format("cannot write {}: {}", path.string(), cause));
  };
  struct stat status {};
  if (stat(path.c_str(), &status) == 0) {
    if (!S_ISREG(status.st_mode)) refuse("it is a folder or a device; name a file");
    if (access(path.c_str(), W_OK) != 0) refuse(errnoText());
  } else if (errno != ENOENT) {
    refuse(errnoText());
  }
  if (!path.has_filename()) refuse("name a file");
  const Path folder = path.has_parent_path() ? path.parent_path() : ".";
  if (access(folder.c_str(), W_OK | X_OK) != 0) {
    refuse(errno == ENOENT ? fmt::format("there is no folder {}; create it first", folder.string())
                           : errnoText());
  }
  // Permissions do not tell: root may write anywhere, but not in /proc or /sys.
  std::string probe = (folder / ".cosplit-XXXXXX").string();
  const int descriptor = mkstemp(probe.data());
  if (descriptor < 0) refuse("its folder takes no new files");
  close(descriptor);
  unlink(probe.c_str());
}

}  // namespace

void requireWritable(const Path& path) {
  patiently([&] { tryWriting(path); });
}

void requireNew(const Path& path, bool overwrite) {
  requireWritable(path);
  if (!overwrite && isThere(path)) {
    throw InputError(
        fmt::format("{} exists; choose another name, or add -overwrite", path.string()));
  }
}

}  // namespace cosplit
