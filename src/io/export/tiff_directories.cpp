#include "io/export/tiff_directories.hpp"

#include <fmt/format.h>
#include <tiff.h>

#include <bit>
#include <cmath>
#include <utility>

#include "cosplit/error.hpp"

namespace cosplit {
namespace {

template <class Number>
std::string bytesOf(Number value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

// The pixels to a unit, as the best fraction of 32-bit numbers: a continued fraction.
std::array<std::uint32_t, 2> resolutionOf(double size) {
  std::array<double, 2> before{0, 1};
  std::array<double, 2> best{1, 0};
  const auto error = [&] { return std::abs(best[0] * size / best[1] - 1); };
  for (double rest = 1 / size; error() > 1e-14; rest = 1 / (rest - std::floor(rest))) {
    const std::array next{std::floor(rest) * best[0] + before[0],
                          std::floor(rest) * best[1] + before[1]};
    if (!(next[0] <= UINT32_MAX && next[1] <= UINT32_MAX)) break;
    before = std::exchange(best, next);
  }
  if (!(error() < 1e-7)) {
    throw InputError(
        fmt::format("a TIFF file cannot state a spacing of {}; write .h5 or .npy instead", size));
  }
  return {static_cast<std::uint32_t>(best[0]), static_cast<std::uint32_t>(best[1])};
}

struct Entry {
  std::uint16_t tag;
  TIFFDataType type;
  std::string value;
};

class Encoder {
 public:
  explicit Encoder(const TiffDirectories& all) : all_(all) {}

  // With the values at `start`.
  [[nodiscard]] std::string encode(std::uint64_t start) const {
    std::string bytes = std::endian::native == std::endian::little ? "II" : "MM";
    bytes += all_.bigTiff ? bytesOf(std::array<std::uint16_t, 3>{TIFF_VERSION_BIG, 8, 0})
                          : bytesOf<std::uint16_t>(TIFF_VERSION_CLASSIC);
    bytes += word(bytes.size() + wordSize());
    for (std::int64_t page = 0; page < all_.count; ++page)
      append(bytes, entriesOf(page, start), page + 1 == all_.count);
    return bytes;
  }

 private:
  [[nodiscard]] std::size_t wordSize() const { return all_.bigTiff ? 8 : 4; }

  [[nodiscard]] std::string word(std::uint64_t value) const {
    return all_.bigTiff ? bytesOf(value) : bytesOf(static_cast<std::uint32_t>(value));
  }

  // In the order of their tags.
  [[nodiscard]] std::vector<Entry> entriesOf(std::int64_t page, std::uint64_t start) const {
    std::vector<Entry> entries;
    const auto addShort = [&](std::uint16_t tag, int value) {
      entries.push_back({tag, TIFF_SHORT, bytesOf(static_cast<std::uint16_t>(value))});
    };
    const auto addWord = [&](std::uint16_t tag, std::int64_t value) {
      entries.push_back(
          {tag, all_.bigTiff ? TIFF_LONG8 : TIFF_LONG, word(static_cast<std::uint64_t>(value))});
    };
    const std::int64_t pageBytes = all_.rows * all_.columns * std::int64_t{sizeof(float)};
    addWord(TIFFTAG_IMAGEWIDTH, all_.columns);
    addWord(TIFFTAG_IMAGELENGTH, all_.rows);
    addShort(TIFFTAG_BITSPERSAMPLE, 32);
    addShort(TIFFTAG_COMPRESSION, COMPRESSION_NONE);
    addShort(TIFFTAG_PHOTOMETRIC,
             all_.look.whiteIsZero ? PHOTOMETRIC_MINISWHITE : PHOTOMETRIC_MINISBLACK);
    for (std::size_t k = 0; page == 0 && k < all_.descriptions.size(); ++k)
      entries.push_back({TIFFTAG_IMAGEDESCRIPTION, TIFF_ASCII, all_.descriptions[k] + '\0'});
    addWord(TIFFTAG_STRIPOFFSETS, static_cast<std::int64_t>(start) + page * pageBytes);
    if (all_.look.orientation > 1) addShort(TIFFTAG_ORIENTATION, all_.look.orientation);
    addShort(TIFFTAG_SAMPLESPERPIXEL, 1);
    addWord(TIFFTAG_ROWSPERSTRIP, all_.rows);
    addWord(TIFFTAG_STRIPBYTECOUNTS, pageBytes);
    if (const auto& sizes = all_.sizes) {
      entries.push_back({TIFFTAG_XRESOLUTION, TIFF_RATIONAL, bytesOf(resolutionOf((*sizes)[1]))});
      entries.push_back({TIFFTAG_YRESOLUTION, TIFF_RATIONAL, bytesOf(resolutionOf((*sizes)[0]))});
      addShort(TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
    }
    addShort(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
    return entries;
  }

  // The directory, and behind it the values that are too long to stand in it.
  void append(std::string& bytes, const std::vector<Entry>& entries, bool isLast) const {
    bytes +=
        all_.bigTiff ? word(entries.size()) : bytesOf(static_cast<std::uint16_t>(entries.size()));
    const std::size_t end = bytes.size() + entries.size() * (4 + 2 * wordSize()) + wordSize();
    std::string behind;
    for (const auto& [tag, type, value] : entries) {
      bytes += bytesOf(tag) + bytesOf(static_cast<std::uint16_t>(type)) +
               word(type == TIFF_ASCII ? value.size() : 1);
      if (value.size() <= wordSize()) {
        bytes += value + std::string(wordSize() - value.size(), '\0');
      } else {
        bytes += word(end + behind.size());
        behind += value + std::string(value.size() % 2, '\0');
      }
    }
    behind.append(-(end + behind.size()) % sizeof(double), '\0');
    bytes += word(isLast ? 0 : end + behind.size()) + behind;
  }

  const TiffDirectories& all_;
};

}  // namespace

std::string TiffDirectories::bytes() const {
  const Encoder encoder(*this);
  return encoder.encode(encoder.encode(0).size());
}

}  // namespace cosplit
