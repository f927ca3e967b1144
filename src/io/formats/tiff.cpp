#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <map>

#include "cosplit/error.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/numbers.hpp"
#include "io/formats/planes.hpp"
#include "io/formats/tiff_images.hpp"
#include "io/formats/tiff_page.hpp"
#include "io/formats/tiff_stack.hpp"
#include "text/text.hpp"

namespace cosplit::formats {
namespace {

using namespace std::string_view_literals;

using Images = std::vector<TiffImage>;

std::optional<TiffStack> stackOf(TIFF* tiff) {
  // MetaMorph has an entry for each plane.
  constexpr std::uint32_t metaMorphPlanes = 33629;
  if (const std::uint32_t planes = privateTag(tiff, metaMorphPlanes).second; planes > 1)
    return TiffStack{.style = "MetaMorph", .extents = {planes}, .contiguous = true};
  const char* description = nullptr;
  if (TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &description) == 0) return std::nullopt;
  std::array<float, 2> resolution{1, 1};
  TIFFGetField(tiff, TIFFTAG_YRESOLUTION, resolution.data());
  TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &resolution[1]);
  const TiffPage page(tiff);
  return parseTiffStack(
      description, {.fileName = Path(TIFFFileName(tiff)).filename(),
                    .resolution = {resolution[0], resolution[1]},
                    .size = checkedCount(
                        {page.slices, page.pixels.rows, page.pixels.columns, page.pixels.samples}),
                    .isRgb48 = page.bits == 16 && page.pixels.samples == 3});
}

std::unique_ptr<ArraySource> decodeImage(TIFF* tiff, const TiffImage& image, std::size_t fileSize,
                                         bool withPalette) {
  goToDirectory(tiff, image.offset);
  TiffPage page(tiff);
  if (!withPalette) page.pixels.palette.clear();
  page.decode(tiff, fileSize);
  if (image.mask) {
    goToDirectory(tiff, *image.mask);
    TiffPage mask(tiff);
    mask.decode(tiff, fileSize);
    std::vector<double>& values = page.pixels.values;
    const std::size_t each = values.size() / mask.pixels.values.size();
    if (each * mask.pixels.values.size() != values.size()) refuseTiff();
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (mask.pixels.values[i / each] == 0) values[i] = NAN;
    }
  }
  std::unique_ptr<ArraySource> source = std::move(page).source();
  if (image.isPreview) source->warning = "it calls this image a smaller copy of another";
  return source;
}

[[noreturn]] void refuseLonePage(std::int64_t planes) {
  throw InputError(
      fmt::format("it is cut short: it describes {} planes, but does not hold them; if it is "
                  "meant to be one image, add -axes yx",
                  planes));
}

class TiffPages final : public Planes {
 public:
  TiffPages(const Path& path, TiffFile file, Images pages, TiffStack found)
      : file_(std::move(file)),
        bytes_(path, O_RDONLY),
        pages_(std::move(pages)),
        stack_(std::move(found)) {
    const std::int64_t planes = checkedCount(stack_.extents);
    const std::unique_ptr<ArraySource> first = decodePage(0);
    plane_ = first->extents;
    goToDirectory(file_.get(), pages_[0].offset);
    if (const TiffPage page(file_.get()); page.pixels.palette.empty()) noData_ = page.noData;
    arrange(stack_.extents, *first);
    if (pages_.size() == 1 && stack_.contiguous) {
      findRun(planes);
    } else if (planes != std::ssize(pages_) || !putInOrder()) {
      throw InputError(fmt::format(
          "its {} description has {} planes, but it has {} pages; it is cut short, or holds "
          "several stacks, so save the one you mean alone",
          stack_.style.empty() ? "own" : stack_.style, planes, pages_.size()));
    }
    description = fmt::format("{} planes of {}{}", planes,
                              stack_.style + (stack_.style.empty() ? "" : " "), description);
    if (!stack_.axes.empty() && !first->axes.starts_with('z')) stateAxes();
  }

  void read(std::int64_t first, std::span<double> values) override {
    run_ ? run_->read(bytes_, start_, first, values) : Planes::read(first, values);
    if (noData_) std::ranges::replace(values, *noData_, double{NAN});
  }

 private:
  // A description counts all directories, previews too.
  bool putInOrder() {
    if (stack_.pages.empty()) return true;
    std::map<std::int64_t, TiffImage> numbered;
    for (const TiffImage& page : std::exchange(pages_, {})) numbered.emplace(page.number, page);
    for (const std::int64_t number : stack_.pages) {
      if (numbered.contains(number)) pages_.push_back(numbered.at(number));
    }
    return pages_.size() == stack_.pages.size();
  }

  void stateAxes() {
    axes = stack_.axes + "yx";
    // There is but one axis of colours.
    if (plane_.size() > 2) std::ranges::replace(axes, 'c', 'n');
    if (plane_.size() > 2) axes += 'c';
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
    goToDirectory(tiff, pages_[0].offset);
    const TiffPage page(tiff);
    const Pixels& pixels = page.pixels;
    if (page.packed || TIFFIsTiled(tiff) != 0 || page.bits % 8 != 0 || pixels.alpha ||
        (pixels.samples > 1 && page.separate) ||
        planeSize() != pixels.rows * pixels.columns * pixels.samples) {
      throw InputError(fmt::format(
          "it describes {} planes, but has one page, which is compressed, tiled or packed; save "
          "each plane as a page, or if it is one image, add -axes yx",
          planes));
    }
    start_ = TIFFGetStrileOffset(tiff, 0);
    const auto size = static_cast<std::size_t>(planes * planeSize()) * page.bits / 8;
    const std::uint64_t directory = pages_[0].offset;
    if (start_ > bytes_.size() || size > bytes_.size() - start_ ||
        (directory > start_ && directory - start_ < size))
      refuseLonePage(planes);
    run_.emplace(page.kind, page.bits / 8, TIFFIsBigEndian(tiff) != 0);
  }

  // In a stack that a program describes, a palette only shows the values.
  std::unique_ptr<ArraySource> decodePage(std::size_t number) {
    return decodeImage(file_.get(), pages_[number], bytes_.size(), stack_.style.empty());
  }

  std::unique_ptr<ArraySource> decode(std::int64_t index) override {
    std::unique_ptr<ArraySource> page = decodePage(static_cast<std::size_t>(index));
    if (page->extents == plane_) return page;
    throw InputError(fmt::format(
        "its page {} (from 0) differs from the first in size or colours; save those you mean alone",
        index));
  }

  TiffFile file_;
  Descriptor bytes_;
  Images pages_;
  TiffStack stack_;
  Extents plane_;
  /// The first page's mark of missing samples. The other pages may not repeat it.
  std::optional<double> noData_;
  std::optional<NumberReader> run_;
  std::size_t start_ = 0;
};

const TiffImage& imageNamed(const Images& images, const std::string& name) {
  for (const TiffImage& image : images) {
    if (name == std::to_string(image.number)) return image;
  }
  throw InputError(fmt::format("it has no page {}; they count from 0 to {}", inQuotes(name),
                               images.back().number));
}

void requireOneSize(const Images& images, const Path& path) {
  const auto area = [](const TiffImage& image) {
    return std::uint64_t{image.rows} * image.columns;
  };
  const TiffImage& largest = *std::ranges::max_element(images, {}, area);
  for (const TiffImage& image : images) {
    if (image.rows == largest.rows && image.columns == largest.columns) continue;
    throw InputError(
        fmt::format("its pages differ in size: {} is {}x{}, and {} is {}x{}; choose one as {}:/{}",
                    largest.number, largest.rows, largest.columns, image.number, image.rows,
                    image.columns, path.string(), largest.number));
  }
}

// From the first image's description. OME's may instead be in the `opening` directory, a preview.
std::optional<TiffStack> describedStack(TIFF* tiff, const TiffImage& first, std::uint64_t opening) {
  goToDirectory(tiff, first.offset);
  std::optional<TiffStack> stack = stackOf(tiff);
  if (stack || first.offset == opening) return stack;
  goToDirectory(tiff, opening);
  stack = stackOf(tiff);
  return stack && stack->style == "OME" ? stack : std::nullopt;
}

// A page that was taken out of a stack may keep any description, but has little else beside it.
std::unique_ptr<ArraySource> lonePage(TIFF* tiff, const TiffImage& image, std::size_t fileSize,
                                      std::int64_t described) {
  std::unique_ptr<ArraySource> page = decodeImage(tiff, image, fileSize, true);
  if (described == 1) return page;
  goToDirectory(tiff, image.offset);
  std::uint64_t end = 0;
  for (std::uint32_t part = 0;
       part < (TIFFIsTiled(tiff) != 0 ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff)); ++part)
    end = std::max(end, TIFFGetStrileOffset(tiff, part) + TIFFGetStrileByteCount(tiff, part));
  if (image.offset < end && fileSize > end + 8) refuseLonePage(described);
  page->warning = fmt::format(
      "it describes {} planes, but holds only this one; see that none is lost", described);
  return page;
}

// Micro-Manager puts one of these numbers behind the header, in its stacks and in NDTiff.
bool isOfMicroManager(const Path& path, bool swapped) {
  const MappedFile file(path);
  std::uint32_t mark = 0;
  if (file.bytes().size() >= 12) std::memcpy(&mark, &file.bytes()[8], sizeof mark);
  if (swapped) TIFFSwabLong(&mark);
  return mark == 54773648 || mark == 483729;
}

// What the file is, if it is a part of something whose axes it does not tell; otherwise empty.
std::string partOfSet(const std::optional<TiffStack>& stack, bool ofMicroManager) {
  if (stack && !stack->describedElsewhere && !stack->inSeveralFiles) return "";
  if (ofMicroManager) return "it is one file of a Micro-Manager data set";
  return stack ? "it is one file of a multi-file OME-TIFF" : "";
}

std::unique_ptr<ArraySource> openPages(const ArrayLocation& location, TiffFile file, Images pages,
                                       std::optional<TiffStack> stack) {
  const bool single = pages.size() == 1;
  const std::int64_t described = stack ? checkedCount(stack->extents) : 1;
  if (single && (described == 1 || !stack->contiguous))
    return lonePage(file.get(), pages[0], std::filesystem::file_size(location.path), described);
  if (!single && described > 1 && stack->contiguous && stack->style.empty())
    throw InputError("it holds several stacks of one directory each; save the one you mean alone");
  // A writer that appends pages describes the first one alone.
  if (described == 1 || (stack->style.empty() && described < std::ssize(pages)))
    stack = TiffStack{.style = "", .extents = {std::ssize(pages)}};
  return std::make_unique<TiffPages>(location.path, std::move(file), std::move(pages), *stack);
}

std::unique_ptr<ArraySource> open(const ArrayLocation& location) {
  TiffFile file = openTiff(location.path, "rm");
  if (!file) refuseTiff();
  TIFF* tiff = file.get();
  const std::uint64_t opening = TIFFCurrentDirOffset(tiff);
  Images pages = imagesOf(tiff, !location.dataset.empty());
  if (!location.dataset.empty()) {
    return decodeImage(tiff, imageNamed(pages, location.name()),
                       std::filesystem::file_size(location.path), true);
  }
  requireOneSize(pages, location.path);
  const bool single = pages.size() == 1;
  std::optional<TiffStack> stack;
  try {
    stack = describedStack(tiff, pages[0], opening);
  } catch (const InputError&) {
    if (!single) throw;
  }
  std::string doubt;
  if (stack && stack->calibrated)
    doubt = "ImageJ shows its values through a calibration, but they are read as they are stored";
  if (single && location.onePlane) stack.reset();

  const std::string part =
      partOfSet(stack, isOfMicroManager(location.path, TIFFIsByteSwapped(tiff) != 0));
  constexpr std::string_view remedy = "open the set in Fiji and save it as one TIFF";
  if (stack && stack->inSeveralFiles) {
    throw InputError(fmt::format(
        "{}, and its planes are spread over several files; {}, or give numbered files of one "
        "plane each as 'NAME_*.tif' with -axes zyx",
        part, remedy));
  }
  if (!part.empty() && !single) {
    doubt = part + ", and does not say which of its pages are slices, channels or times";
    if (!location.axesGiven)
      throw InputError(fmt::format("{}; {}, or name the axes with -axes", doubt, remedy));
  }
  std::unique_ptr<ArraySource> source =
      openPages(location, std::move(file), std::move(pages), std::move(stack));
  if (source->warning.empty()) source->warning = doubt;
  return source;
}

bool hasSignature(std::string_view bytes) {
  return std::ranges::any_of(
      std::array{"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv},
      [&](std::string_view signature) { return bytes.starts_with(signature); });
}

}  // namespace

constinit const Format tiff{.matches = hasSignature, .open = open, .named = true};

}  // namespace cosplit::formats
