#include "io/formats/formats.hpp"

#include <fmt/format.h>

#include <array>

#include "cosplit/error.hpp"
#include "io/table/encoding.hpp"

namespace cosplit {
namespace {

struct Foreign {
  std::string_view signature;
  const char* advice;
  std::size_t at = 0;
};

// Text may begin as some of these do.
constexpr std::array binaryFormats{
    Foreign{"\xD0\xCF\x11\xE0", "an Excel or other Office file; save it as CSV"},
    Foreign{"\x1F\x8B", "compressed with gzip; unpack it first"},
    Foreign{"BZh", "compressed with bzip2; unpack it first"},
    Foreign{"\xFD\x37zXZ", "compressed with xz; unpack it first"},
    Foreign{"\x28\xB5\x2F\xFD", "compressed with Zstandard; unpack it first"},
    Foreign{"ustar", "a tar archive; unpack it first", 257},
    Foreign{"\x0E\x03\x13\x01", "HDF4; convert it with h4toh5"},
    Foreign{"GRIB", "GRIB; convert it with grib_to_netcdf"},
    Foreign{"PAR1", "Parquet; save it as CSV"},
    Foreign{"ARROW1", "Arrow or Feather; save it as CSV"},
    Foreign{"TDSm", "LabVIEW's TDMS; save a channel as CSV or HDF5"},
    Foreign{"Octave-1-", "in Octave's binary format; save it with -v7"},
    Foreign{"WAVE", "a WAV sound; save its samples as .npy", 8},
    Foreign{"DICM", "DICOM; convert it to NIfTI, with dcm2niix", 128},
    Foreign{"MAP ", "an MRC volume; save it as a TIFF stack", 208},
    Foreign{"NRRD", "NRRD; save it as NIfTI"},
    Foreign{"GIF8", "a GIF image; save it as PNG"},
    Foreign{"WEBP", "a WebP image; save it as PNG", 8},
    Foreign{"jP  ", "a JPEG 2000 image; save it as TIFF", 4},
    Foreign{"ftyp", "a HEIF or AVIF image, or a film; save it as PNG or TIFF", 4},
    Foreign{"BM", "a BMP image; save it as PNG"},
};

// These may pass for text.
constexpr std::array printableFormats{
    Foreign{"%PDF", "a PDF document; save the numbers as CSV"},
    Foreign{"SIMPLE  =", "FITS; save its data as .npy or TIFF"},
};

void refuseAny(std::span<const Foreign> formats, std::string_view bytes) {
  for (const auto& [signature, advice, at] : formats) {
    if (bytes.substr(std::min(at, bytes.size())).starts_with(signature))
      throw InputError(fmt::format("it is {}", advice));
  }
}

}  // namespace

const Format& formatOf(const Path& path) {
  const MappedFile file(path);
  for (const Format* format :
       {&formats::nifti, &formats::npy, &formats::npz, &formats::png, &formats::tiff,
        &formats::jpeg, &formats::classicNetcdf, &formats::petscBinary, &formats::matrixMarket,
        &formats::matlab, &formats::hdf5}) {
    if (format->matches(file.bytes())) return *format;
  }
  refuseAny(printableFormats, file.bytes());
  if (hasControlCharacters(file.bytes())) refuseAny(binaryFormats, file.bytes());
  return formats::text;
}

std::unique_ptr<ArraySource> openSource(const Format& format, const ArrayLocation& location) {
  if (!location.dataset.empty() && !format.named) {
    throw InputError(fmt::format("it has no named arrays; leave out \":{}\"", location.dataset));
  }
  const table::Options& table = location.table;
  if ((table.column || table.header) && &format != &formats::text) {
    throw InputError(fmt::format("it is not a text table, so {} does not apply",
                                 table.column ? table.columnOption : "-header"));
  }
  return format.open(location);
}

}  // namespace cosplit
