#include "io/formats/source.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>
#include <map>
#include <numeric>

#include "cosplit/error.hpp"
#include "petsc/memory.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

std::int64_t sizeWithin(const Extents& extents, std::int64_t limit) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format("its array of {} is {}", fmt::join(extents, "x"), cause));
  };
  if (std::ranges::any_of(extents, [](std::int64_t extent) { return extent <= 0; }))
    refuse("empty");
  std::int64_t size = 1;
  for (const std::int64_t extent : extents) {
    if (extent > limit / size) {
      refuse(fmt::format(
          "past the limit of {} values{}", limit,
          limit == INT32_MAX ? "; a PETSc built --with-64-bit-indices takes more" : ""));
    }
    size *= extent;
  }
  return size;
}

}  // namespace

std::optional<double> micronsOf(std::string_view unit) {
  static const std::map<std::string_view, double> known{
      {"m", 1e6},  {"cm", 1e4},     {"mm", 1e3},   {"um", 1},      {"µm", 1},
      {"μm", 1},   {"\\u00B5m", 1}, {"micron", 1}, {"microns", 1}, {"nm", 1e-3},
      {"Å", 1e-4}, {"pm", 1e-6},    {"in", 25400}, {"inch", 25400}};
  return known.contains(unit) ? std::optional(known.at(unit)) : std::nullopt;
}

double asMeant(float value) {
  return toReal(fmt::format("{}", value)).value_or(value);
}

void forEachPiece(ArraySource& source, std::int64_t size,
                  const std::function<void(std::int64_t, std::span<const double>)>& take) {
  const std::int64_t all = checkedCount(source.extents);
  std::vector<double> values;
  for (std::int64_t first = 0; first < all; first += size) {
    values.resize(static_cast<std::size_t>(std::min(size, all - first)));
    source.read(first, values);
    take(first, values);
  }
}

// A call costs as much as thousands of values, so runs that lie close are read together.
void ArraySource::readBox(const Extents& start, const Extents& count, double* values) {
  constexpr std::int64_t widestGap = 512;
  constexpr std::int64_t windowSize = 1 << 16;
  const Extents strides = stridesOf(extents);
  const std::int64_t first =
      std::inner_product(start.begin(), start.end(), strides.begin(), std::int64_t{0});
  Extents outer = count;
  std::int64_t run = 1;
  for (; !outer.empty() && (strides[outer.size() - 1] == run || outer.back() == 1);
       outer.pop_back())
    run *= outer.back();
  const std::int64_t apart = outer.empty() ? run : strides[outer.size() - 1];
  const std::int64_t runs = outer.empty() ? 1 : outer.back();
  const std::int64_t together =
      apart - run <= widestGap ? std::max<std::int64_t>(1, windowSize / apart) : 1;
  if (!outer.empty()) outer.pop_back();
  std::vector<double> window;
  forEachPlace(outer, strides, [&](std::int64_t place) {
    for (std::int64_t done = 0; done < runs; done += together) {
      const std::int64_t taken = std::min(together, runs - done);
      window.resize(static_cast<std::size_t>((taken - 1) * apart + run));
      read(first + place + done * apart, window);
      for (std::int64_t k = 0; k < taken; ++k)
        values = std::copy_n(window.begin() + k * apart, run, values);
    }
  });
}

ArrayLocation ArrayLocation::parse(const std::string& text) {
  std::error_code ignored;
  if (std::filesystem::exists(text, ignored)) return {text};
  for (std::size_t colon = text.find(':'); colon != std::string::npos;
       colon = text.find(':', colon + 1)) {
    if (std::filesystem::is_regular_file(text.substr(0, colon), ignored)) {
      return {text.substr(0, colon), text.substr(colon + 1)};
    }
  }
  const std::size_t colon = std::min(text.rfind(":/"), text.size());
  return {text.substr(0, colon), text.substr(std::min(colon + 1, text.size()))};
}

std::unique_ptr<ArraySource> sourceOf(std::vector<std::int64_t> extents, std::vector<double> values,
                                      std::string description) {
  return sourceReadBy({.extents = std::move(extents), .description = std::move(description)},
                      [all = std::move(values)](std::int64_t first, std::span<double> part) {
                        std::copy_n(all.begin() + first, part.size(), part.begin());
                      });
}

std::int64_t checkedCount(const Extents& extents) {
  return sizeWithin(extents, 1'000'000'000'000'000);
}

std::int64_t checkedSize(const Extents& extents) {
  return sizeWithin(extents,
                    std::min<std::int64_t>(std::numeric_limits<PetscInt>::max(), 100'000'000'000));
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

void Candidates::add(const std::string& name, const Extents& extents) {
  const bool single = std::ranges::all_of(extents, [](std::int64_t extent) { return extent <= 1; });
  (single ? scalars_ : arrays_).push_back(name);
}

void refuseComplex() {
  throw InputError("it holds complex numbers; save their real part or their magnitude");
}

void refuseMinc() {
  throw InputError("it is MINC, whose slices each have their own scale; convert it with mnc2nii");
}

void refuseName(const ArrayLocation& location, std::string_view kind,
                const std::vector<std::string>& names) {
  throw InputError(fmt::format(
      "it has no {} {}{}", kind, inQuotes(location.dataset),
      names.empty() ? "" : fmt::format("; did you mean /{}?", nearest(location.name(), names))));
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
