#include "io/system/staged.hpp"
#include "io/system/patience.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <random>

namespace cosplit {
namespace {

constexpr std::string_view temporarySuffix = ".tmp";

std::string hostName() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

Path orCurrent(const Path& folder) {
  return folder.empty() ? "." : folder;
}

}  // namespace

std::string uniqueName() {
  return fmt::format("{}-{}-{:08x}", hostName(), getpid(), std::random_device()());
}

StagedFile::StagedFile(const Path& folder) : path_(orCurrent(folder) / uniqueName()) {
  path_ += temporarySuffix;
  // Another process may remove the folder while it is empty.
  for (int attemptsLeft = 10;; --attemptsLeft) {
    const int descriptor = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor >= 0) {
      close(descriptor);
      return;
    }
    if (errno != ENOENT || attemptsLeft == 0) failWithErrno("create a file in", orCurrent(folder));
    if (mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) failWithErrno("create", folder);
  }
}

StagedFile::~StagedFile() {
  if (!path_.empty()) unlink(path_.c_str());
}

void StagedFile::publish(const Path& destination) {
  moveDurably(path_, destination);
  path_.clear();
}

void moveDurably(const Path& from, const Path& to) {
  Descriptor(from, O_WRONLY).sync();
  // Opened first, because a merge may take the file and remove the folder right after the rename.
  const Descriptor folder(orCurrent(to.parent_path()), O_RDONLY | O_DIRECTORY);
  if (rename(from.c_str(), to.c_str()) != 0) failWithErrno("write", to);
  folder.sync();
}

bool linkDurably(const Path& from, const Path& to) {
  Descriptor(from, O_WRONLY).sync();
  const Descriptor folder(orCurrent(to.parent_path()), O_RDONLY | O_DIRECTORY);
  if (link(from.c_str(), to.c_str()) != 0) {
    // A link to nowhere is no file to keep.
    if (std::error_code unknown; errno == EEXIST && !std::filesystem::is_symlink(to, unknown))
      return false;
    if (rename(from.c_str(), to.c_str()) != 0) failWithErrno("write", to);
  }
  folder.sync();
  return true;
}

void writeWholeFile(const Path& path, std::string_view text) {
  patiently([&] {
    StagedFile file(path.parent_path());
    Descriptor(file.path(), O_WRONLY).writeAt(0, std::as_bytes(std::span(text)));
    file.publish(path);
  });
}

bool isAbandoned(const Path& path) {
  if (path.extension() != temporarySuffix) return false;
  const std::string name = path.filename().string();
  const std::string ownHost = hostName() + "-";
  if (name.starts_with(ownHost)) {
    char* end = nullptr;
    const auto process = static_cast<pid_t>(std::strtol(&name[ownHost.size()], &end, 10));
    const bool isLastField = std::string_view(end).rfind('-') == 0;
    if (process > 0 && isLastField && kill(process, 0) != 0 && errno == ESRCH) return true;
  }
  std::error_code error;
  const auto written = std::filesystem::last_write_time(path, error);
  return !error && decltype(written)::clock::now() - written > std::chrono::hours(24);
}

}  // namespace cosplit
