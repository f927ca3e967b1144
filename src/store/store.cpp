#include "store/store.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <fcntl.h>
#include <algorithm>

#include "cosplit/error.hpp"
#include "io/system/hash.hpp"
#include "io/system/patience.hpp"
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

Store Store::ofTask(const std::string& plan, std::size_t task) const {
  Store own = *this;
  own.plan_ = "-" + plan + ".";
  own.task_ = task;
  return own;
}

Path Store::partFor(const Path& written, Origin origin) const {
  const Descriptor part(written, O_RDONLY);
  return file("part", fmt::format("{}{}{}.{}.{}-{}", part.size(), plan_, task_, origin.group,
                                  origin.level, hashOfFile(part)));
}

std::optional<Store::Origin> Store::originOf(const Path& part) const {
  const std::string name = part.filename().string();
  const std::string own = fmt::format("{}{}.", plan_, task_);
  const std::size_t at = name.find(own);
  if (at == std::string::npos) return std::nullopt;
  char* end = nullptr;
  const std::size_t group = std::strtoul(&name[at + own.size()], &end, 10);
  return *end == '.' ? std::optional<Origin>({group, std::strtoul(end + 1, nullptr, 10)})
                     : std::nullopt;
}

std::vector<Path> entriesOf(const Path& folder) {
  std::vector<Path> paths;
  patiently([&] {
    paths.clear();
    std::error_code error;
    for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
         entry.increment(error)) {
      paths.push_back(entry->path());
    }
    if (!error || error == std::errc::no_such_file_or_directory) return;
    const std::string message = fmt::format("cannot list {}: {}", folder.string(), error.message());
    if (mayPass(error.value())) throw SystemError(message);
    throw InputError(message);
  });
  return paths;
}

std::vector<Path> Store::files(std::string_view kind) const {
  std::vector<std::pair<fs::file_time_type, Path>> dated;
  const std::string prefix = fmt::format("{}-", kind);
  for (Path& path : entriesOf(folder_)) {
    if (path.extension() != ".h5" || !path.filename().string().starts_with(prefix)) continue;
    if (!plan_.empty() && path.filename().string().find(plan_) != std::string::npos &&
        !originOf(path))
      continue;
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
  bool moved = false;
  patiently([&] {
    moved = rename(file.c_str(), aside.c_str()) == 0;
    if (!moved && errno != ENOENT) failWithErrno("rename", file);
  });
  if (!moved) return;
  fmt::print(stderr, "cosplit: set {} aside as {}: {}\n", file.string(), aside.filename().string(),
             cause);
}

void Store::tidy() const {
  for (const Path& path : entriesOf(folder_)) {
    if (isAbandoned(path)) discard(path);
  }
  rmdir(folder_.c_str());
}

void noteSavedWork() {
  const char* sign = std::getenv("COSPLIT_SAVED");
  if (sign == nullptr) return;
  if (const int file = open(sign, O_WRONLY | O_CREAT | O_CLOEXEC, 0666); file >= 0) close(file);
}

void discard(const Path& file) {
  patiently([&] {
    if (unlink(file.c_str()) != 0 && errno != ENOENT) failWithErrno("remove", file);
  });
}

}  // namespace cosplit
