#include "io/formats/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "cosplit/error.hpp"
#include "petsc/memory.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

class LoadedSource final : public ArraySource {
 public:
  explicit LoadedSource(std::vector<double> values) : values_(std::move(values)) {}

  void read(std::int64_t first, std::span<double> values) override {
    std::copy_n(values_.begin() + first, values.size(), values.begin());
  }

 private:
  std::vector<double> values_;
};

}  // namespace

ArrayLocation ArrayLocation::parse(const std::string& text) {
  std::error_code ignored;
  if (std::filesystem::exists(text, ignored)) return {text};
  for (std::size_t colon = text.find(':'); colon != std::string::npos;
       colon = text.find(':', colon + 1)) {
    if (std::filesystem::is_regular_file(text.substr(0, colon), ignored)) {
      return {text.substr(0, colon), text.substr(colon + 1)};
    }
  }
  return {text.substr(0, text.rfind(":/"))};
}

std::unique_ptr<ArraySource> sourceOf(std::vector<std::int64_t> extents, std::vector<double> values,
                                      std::string description) {
  auto source = std::make_unique<LoadedSource>(std::move(values));
  source->extents = std::move(extents);
  source->description = std::move(description);
  return source;
}

std::int64_t checkedSize(const std::vector<std::int64_t>& extents) {
  const std::string shape = fmt::format("{}", fmt::join(extents, "x"));
  if (std::ranges::any_of(extents, [](std::int64_t extent) { return extent <= 0; })) {
    throw InputError(fmt::format("its array of {} is empty", shape));
  }
  if (extents.size() > 3 || (extents.size() == 3 && extents[2] != 1 && extents[2] != 3)) {
    throw InputError(fmt::format(
        "its array of {} is not a signal (N), a grey image (RxC) or a colour image (RxCx3)",
        shape));
  }
  constexpr auto limit =
      std::min<std::int64_t>(std::numeric_limits<PetscInt>::max(), 100'000'000'000);
  std::int64_t size = 1;
  for (const std::int64_t extent : extents) {
    if (extent > limit / size) {
      throw InputError(fmt::format("its array of {} is past the limit of {} values", shape, limit));
    }
    size *= extent;
  }
  return size;
}

std::size_t affordableSize(const std::vector<std::int64_t>& extents) {
  const std::int64_t size = checkedSize(extents);
  requireMemory(2 * static_cast<double>(size) * sizeof(double), "reading it",
                "save it as HDF5 or .npy, which ranks read in pieces");
  return static_cast<std::size_t>(size);
}

void requirePlausible(double claimedBytes, std::size_t fileSize) {
  constexpr double tightestPacking = 1100;
  if (claimedBytes > tightestPacking * static_cast<double>(fileSize)) {
    throw InputError("it is damaged or cut short: its header claims more than the file can hold");
  }
}

void reverseAxes(const std::vector<std::int64_t>& extents, std::span<const double> columnMajor,
                 std::span<double> rowMajor) {
  const auto at = [&](std::size_t axis) {
    return axis < extents.size() ? static_cast<std::size_t>(extents[axis]) : 1;
  };
  const double* next = columnMajor.data();
  for (std::size_t channel = 0; channel < at(2); ++channel) {
    for (std::size_t column = 0; column < at(1); ++column) {
      for (std::size_t row = 0; row < at(0); ++row) {
        rowMajor[(row * at(1) + column) * at(2) + channel] = *next++;
      }
    }
  }
}

std::string loneName(const std::vector<std::string>& names, const Path& path) {
  if (names.size() == 1) return names[0];
  if (names.empty()) throw InputError("it holds no array of numbers");
  constexpr std::size_t mostListed = 20;
  std::vector<std::string> shown;
  for (std::size_t i = 0; i < std::min(names.size(), mostListed); ++i) {
    shown.push_back(inQuotes("/" + names[i]));
  }
  throw InputError(fmt::format("it holds {} arrays: {}{}; choose one as {}:/NAME", names.size(),
                               fmt::join(shown, ", "), names.size() > mostListed ? ", ..." : "",
                               path.string()));
}

}  // namespace cosplit
