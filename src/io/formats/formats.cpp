#include "io/formats/formats.hpp"

#include <fmt/format.h>

#include <array>

#include "cosplit/error.hpp"

namespace cosplit {
namespace {

struct Foreign {
  std::string_view signature;
  const char* advice;
};

constexpr std::array foreignFormats{
    Foreign{"PK\x03\x04",
            "it is a ZIP archive, as .xlsx and .npz files are; save it as CSV or .npy"},
    Foreign{"\xD0\xCF\x11\xE0", "it is an Excel or other Office file; save it as CSV"},
    Foreign{"\x1F\x8B", "it is compressed with gzip; unpack it first"},
    Foreign{"CDF\x01", "it is classic netCDF; convert it with nccopy -k nc4"},
    Foreign{"CDF\x02", "it is classic netCDF; convert it with nccopy -k nc4"},
    Foreign{"%PDF", "it is a PDF document; save the numbers as CSV"},
    Foreign{"GIF8", "it is a GIF image; save it as PNG"},
};

}  // namespace

const Format& formatOf(const Path& path) {
  const MappedFile file(path);
  if (formats::nifti.matches(file.bytes())) return formats::nifti;
  for (const Foreign& foreign : foreignFormats) {
    if (file.bytes().starts_with(foreign.signature)) throw InputError(foreign.advice);
  }
  for (const Format* format :
       {&formats::npy, &formats::png, &formats::tiff, &formats::jpeg, &formats::petscBinary,
        &formats::matrixMarket, &formats::matlab, &formats::hdf5}) {
    if (format->matches(file.bytes())) return *format;
  }
  return formats::text;
}

std::unique_ptr<ArraySource> openSource(const Format& format, const ArrayLocation& location) {
  if (!location.dataset.empty() && !format.named) {
    throw InputError(fmt::format("it has no named arrays; leave out \":{}\"", location.dataset));
  }
  if (location.table.column && &format != &formats::text) {
    throw InputError(
        fmt::format("it is not a text table, so {} does not apply", location.table.columnOption));
  }
  return format.open(location);
}

}  // namespace cosplit
