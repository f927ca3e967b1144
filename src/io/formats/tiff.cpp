#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "cosplit/error.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/numbers.hpp"
#include "io/formats/planes.hpp"
#include "io/formats/tiff_page.hpp"
#include "io/formats/tiff_stack.hpp"

namespace cosplit::formats {
namespace {

using namespace std::string_view_literals;

std::optional<TiffStack> stackOf(TIFF* tiff, const Pixels& page) {
  const char* description = nullptr;
  if (TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &description) == 0) return std::nullopt;
  std::array<float, 2> resolution{1, 1};
  TIFFGetField(tiff, TIFFTAG_YRESOLUTION, resolution.data());
  TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &resolution[1]);
  return parseTiffStack(description, {resolution[0], resolution[1]},
                        checkedCount({page.rows, page.columns, page.samples}));
}

// Where each directory lies, but for later ones that are previews.
std::vector<std::uint64_t> pagesOf(TIFF* tiff) {
  std::vector<std::uint64_t> pages{TIFFCurrentDirOffset(tiff)};
  while (TIFFLastDirectory(tiff) == 0) {
    if (TIFFReadDirectory(tiff) == 0) refuseDamagedTiff();
    if (!isPreview(tiff)) pages.push_back(TIFFCurrentDirOffset(tiff));
  }
  return pages;
}

class TiffPages final : public Planes {
 public:
  TiffPages(const Path& path, TiffFile file, std::vector<std::uint64_t> pages, TiffStack found)
      : file_(std::move(file)),
        bytes_(path, O_RDONLY),
        fileSize_(std::filesystem::file_size(path)),
        pages_(std::move(pages)),
        stack_(std::move(found)) {
    const std::int64_t planes = checkedCount(stack_.extents);
    const std::unique_ptr<ArraySource> first = decodePage(0);
    plane_ = first->extents;
    arrange(stack_.extents, *first);
    if (pages_.size() == 1 && stack_.contiguous) {
      findRun(planes);
    } else if (planes != std::ssize(pages_) || std::ranges::any_of(stack_.pages, [&](auto page) {
                 return page < 0 || page >= planes;
               })) {
      throw InputError(fmt::format(
          "its {} description has {} planes, but it has {} pages; it is cut short, or holds "
          "several stacks, so save the one you mean alone",
          stack_.style, planes, pages_.size()));
    }
    description = fmt::format("{} planes of {}{}", planes,
                              stack_.style + (stack_.style.empty() ? "" : " "), description);
    if (!stack_.axes.empty()) stateAxes();
  }

  void read(std::int64_t first, std::span<double> values) override {
    if (!run_) return Planes::read(first, values);
    run_->read(bytes_, start_, first, values);
  }

 private:
  void stateAxes() {
    axes = stack_.axes + "yx";
    // There is but one axis of colours.
    if (coloured) std::ranges::replace(axes, 'c', 'n');
    if (coloured) axes += 'c';
    for (const char letter : axes) {
      // Whichever axis -axes calls z has the spacing of the planes.
      geometry.spacing.push_back(stack_.spacing[letter == 'y' ? 1 : letter == 'x' ? 2 : 0]);
    }
    geometry.unit = stack_.unit;
    geometry.ome = stack_.style == "OME";
  }

  // ImageJ writes a large stack as one page, with the other planes behind it.
  void findRun(std::int64_t planes) {
    TIFF* tiff = file_.get();
    const TiffPage page(tiff);
    const std::size_t valueBytes = page.bits / 8;
    start_ = TIFFGetStrileOffset(tiff, 0);
    const auto size = static_cast<std::size_t>(planes * planeSize()) * valueBytes;
    std::uint16_t order = 0;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &order);
    if (page.packed || TIFFIsTiled(tiff) != 0 || valueBytes == 0 ||
        page.pixels.samples != (coloured ? 3 : 1) || (coloured && order != PLANARCONFIG_CONTIG) ||
        start_ > fileSize_ || size > fileSize_ - start_) {
      throw InputError(
          fmt::format("it is cut short: it describes {} planes, but does not hold them; if it is "
                      "meant to be one image, add -axes yx",
                      planes));
    }
    run_.emplace(page.kind, valueBytes, TIFFIsBigEndian(tiff) != 0);
  }

  std::unique_ptr<ArraySource> decodePage(std::size_t number) {
    if (TIFFSetSubDirectory(file_.get(), pages_[number]) == 0) refuseDamagedTiff();
    TiffPage page(file_.get());
    // There a palette only shows the values.
    if (!stack_.style.empty()) page.pixels.palette.clear();
    return page.decode(file_.get(), fileSize_);
  }

  std::unique_ptr<ArraySource> decode(std::int64_t index) override {
    if (!stack_.pages.empty()) index = stack_.pages[static_cast<std::size_t>(index)];
    std::unique_ptr<ArraySource> page = decodePage(static_cast<std::size_t>(index));
    if (page->extents == plane_) return page;
    throw InputError(fmt::format(
        "its page {} (from 0) differs from the first in size or colours; save those you mean alone",
        index));
  }

  TiffFile file_;
  Descriptor bytes_;
  std::size_t fileSize_;
  std::vector<std::uint64_t> pages_;
  TiffStack stack_;
  Extents plane_;
  std::optional<NumberReader> run_;
  std::size_t start_ = 0;
};

std::unique_ptr<ArraySource> open(const ArrayLocation& location) {
  TiffFile file = openTiff(location.path, "rm");
  if (!file) refuseDamagedTiff();
  TIFF* tiff = file.get();
  const bool single = TIFFLastDirectory(tiff) != 0;
  std::optional<TiffStack> stack;
  try {
    if (!single || !location.onePlane) stack = stackOf(tiff, TiffPage(tiff).pixels);
  } catch (const InputError&) {
    // A page that was taken out of a stack may keep any description.
    if (!single) throw;
  }
  std::vector<std::uint64_t> pages = pagesOf(tiff);
  const std::int64_t described = stack ? checkedCount(stack->extents) : 1;
  if (pages.size() == 1 && (described == 1 || !stack->contiguous)) {
    if (TIFFSetSubDirectory(tiff, pages[0]) == 0) refuseDamagedTiff();
    return TiffPage(tiff).decode(tiff, std::filesystem::file_size(location.path));
  }
  if (stack && stack->inSeveralFiles)
    throw InputError("its planes are spread over several files; save them as one");
  // A writer that appends pages describes the first one alone.
  if (described == 1 || (stack->style.empty() && described < std::ssize(pages)))
    stack = TiffStack{.style = "", .extents = {std::ssize(pages)}};
  return std::make_unique<TiffPages>(location.path, std::move(file), std::move(pages), *stack);
}

bool hasSignature(std::string_view bytes) {
  return std::ranges::any_of(
      std::array{"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv},
      [&](std::string_view signature) { return bytes.starts_with(signature); });
}

}  // namespace

constinit const Format tiff{.matches = hasSignature, .open = open};

}  // namespace cosplit::formats
