#include "store/store.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "io/system/staged.hpp"

namespace cosplit {

namespace fs = std::filesystem;

Store::Store(Path result) : result_(std::move(result)) {
  // A rename would replace the link, and leave the file that it points to behind.
  std::error_code error;
  if (fs::is_symlink(result_, error)) result_ = result_.parent_path() / fs::read_symlink(result_);
  folder_ = result_.string() + ".parts";
}

Path Store::file(std::string_view kind, std::string_view name) const {
  return folder_ / fmt::format("{}-{}.h5", kind, name);
}

std::vector<Path> Store::entries() const {
  std::vector<Path> paths;
  std::error_code error;
  for (fs::directory_iterator entry(folder_, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    paths.push_back(entry->path());
  }
  if (error && error != std::errc::no_such_file_or_directory) {
    throw InputError(fmt::format("cannot list {}: {}", folder_.string(), error.message()));
  }
  return paths;
}

std::vector<Path> Store::files(std::string_view kind) const {
  std::vector<std::pair<fs::file_time_type, Path>> dated;
  const std::string prefix = fmt::format("{}-", kind);
  for (Path& path : entries()) {
    if (path.extension() != ".h5" || !path.filename().string().starts_with(prefix)) continue;
    std::error_code vanished;
    const auto written = fs::last_write_time(path, vanished);
    dated.emplace_back(written, std::move(path));
  }
  std::ranges::sort(dated);
  std::vector<Path> paths;
  paths.reserve(dated.size());
  for (auto& [written, path] : dated) paths.push_back(std::move(path));
  return paths;
}

void Store::setAside(const Path& file, std::string_view cause) {
  const Path aside = file.string() + ".damaged";
  std::error_code error;
  fs::rename(file, aside, error);
  if (error == std::errc::no_such_file_or_directory) return;
  if (error) throw SystemError(fmt::format("cannot rename {}: {}", file.string(), error.message()));
  fmt::print(stderr, "cosplit: set {} aside as {}: {}\n", file.string(), aside.filename().string(),
             cause);
}

void Store::tidy() const {
  for (const Path& path : entries()) {
    if (isAbandoned(path)) discard(path);
  }
  rmdir(folder_.c_str());
}

void discard(const Path& file) {
  if (unlink(file.c_str()) != 0 && errno != ENOENT) failWithErrno("remove", file);
}

}  // namespace cosplit
