#include "io/formats/series.hpp"

#include <fmt/format.h>

#include <map>

#include "cosplit/error.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/planes.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

constexpr std::string_view digits = "0123456789";

// What stands before and after the number.
std::optional<std::pair<std::string, std::string>> partsOf(const Path& pattern) {
  const std::string name = pattern.filename().string();
  const std::size_t first = name.find_first_of("*%");
  if (first == std::string::npos) return std::nullopt;
  const std::size_t last = name[first] == '*' ? first : name.find_first_not_of(digits, first + 1);
  if (last == std::string::npos || (name[first] == '%' && name[last] != 'd')) return std::nullopt;
  return std::pair(name.substr(0, first), name.substr(last + 1));
}

class Series final : public Planes {
 public:
  explicit Series(const ArrayLocation& location)
      : location_(location), files_(filesOfSeries(location.path)) {
    const std::unique_ptr<ArraySource> first = open(0);
    plane_ = first->extents;
    arrange({std::ssize(files_)}, *first);
    description =
        fmt::format("{} files from {} to {}, {}", files_.size(), files_.front().filename().string(),
                    files_.back().filename().string(), description);
  }

 private:
  std::unique_ptr<ArraySource> open(std::size_t index) {
    location_.path = files_[index];
    requireReadable(location_.path);
    try {
      return openSource(formatOf(location_.path), location_);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", location_.path.filename().string(), error.what()));
    }
  }

  std::unique_ptr<ArraySource> decode(std::int64_t index) override {
    std::unique_ptr<ArraySource> plane = open(static_cast<std::size_t>(index));
    if (plane->extents == plane_) return plane;
    throw InputError(fmt::format("{} differs from {} in size or colours",
                                 location_.path.filename().string(),
                                 files_.front().filename().string()));
  }

  ArrayLocation location_;
  std::vector<Path> files_;
  Extents plane_;
};

}  // namespace

bool isSeries(const Path& path) {
  std::error_code unknown;
  return partsOf(path) && !std::filesystem::exists(path, unknown);
}

std::vector<Path> filesOfSeries(const Path& pattern) {
  const auto [before, after] = *partsOf(pattern);
  std::map<std::int64_t, Path> numbered;
  std::error_code error;
  const Path folder = pattern.has_parent_path() ? pattern.parent_path() : ".";
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename().string();
    if (name.size() <= before.size() + after.size() || !name.starts_with(before) ||
        !name.ends_with(after))
      continue;
    const std::string number =
        name.substr(before.size(), name.size() - before.size() - after.size());
    if (number.size() > 18 || number.find_first_not_of(digits) != std::string::npos) continue;
    if (const auto [other, fresh] = numbered.emplace(std::stoll(number), entry.path()); !fresh) {
      throw InputError(fmt::format("{} and {} have the same number; remove one", name,
                                   other->second.filename().string()));
    }
  }
  if (error) throw InputError(fmt::format("cannot list {}: {}", folder.string(), error.message()));
  if (numbered.empty())
    throw InputError("no file has that name with a number in place of the * or %d");

  std::vector<Path> files;
  for (const auto& [number, path] : numbered) {
    const std::int64_t expected = numbered.begin()->first + std::ssize(files);
    if (number != expected) {
      throw InputError(
          fmt::format("the series lacks number {}, after {}; add it, or renumber the files",
                      expected, files.back().filename().string()));
    }
    files.push_back(path);
  }
  return files;
}

std::unique_ptr<ArraySource> openSeries(const ArrayLocation& location) {
  return std::make_unique<Series>(location);
}

}  // namespace cosplit
