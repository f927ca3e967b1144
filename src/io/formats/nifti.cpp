// NIfTI, also in gzip. Its axes are those that nibabel shows: x, y, z, and then items.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cosplit/error.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/gzip_file.hpp"
#include "io/formats/nifti_header.hpp"
#include "io/formats/numbers.hpp"
#include "io/formats/rearranged.hpp"

namespace cosplit::formats {
namespace {

std::string headOf(std::string_view bytes) {
  if (!bytes.starts_with("\x1F\x8B")) return std::string(bytes.substr(0, longestNiftiHeader));
  std::string packed(bytes.substr(0, 1 << 16));
  std::string head(longestNiftiHeader, '\0');
  z_stream stream{};
  stream.next_in = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  stream.next_out = reinterpret_cast<Bytef*>(head.data());
  stream.avail_out = longestNiftiHeader;
  constexpr int withGzipHeader = 16;
  if (inflateInit2(&stream, MAX_WBITS + withGzipHeader) != Z_OK) throw std::bad_alloc();
  inflate(&stream, Z_SYNC_FLUSH);
  head.resize(stream.total_out);
  inflateEnd(&stream);
  return head;
}

class NiftiSource final : public ArraySource {
 public:
  explicit NiftiSource(const Path& path)
      : header_(parseNiftiHeader(headOf(MappedFile(path).bytes()))),
        reader_(header_.kind, header_.valueSize, header_.bigEndian),
        file_(openGzip(path, "rb")),
        size_(checkedCount(header_.extents)) {
    extents.assign(header_.extents.rbegin(), header_.extents.rend());
    axes = std::string("xyznnnn").substr(0, extents.size());
    geometry = header_.geometry;
    sliceable = true;
    description = fmt::format("NIfTI of {}{}", header_.kind, header_.valueSize);
    const auto bytes = static_cast<double>(offsetOf(size_));
    const std::size_t present = std::filesystem::file_size(path);
    requirePlausible(bytes, present);
    if (gzdirect(file_.get()) != 0 && bytes > static_cast<double>(present)) refuseDamaged();
  }

  void read(std::int64_t first, std::span<double> values) override {
    constexpr std::size_t valuesAtOnce = 1 << 16;
    if (values.empty()) return;
    if (gzseek(file_.get(), offsetOf(first), SEEK_SET) < 0) refuseDamaged();
    std::vector<char> bytes(std::min(valuesAtOnce, values.size()) * header_.valueSize);
    for (std::size_t done = 0; done < values.size(); done += valuesAtOnce) {
      const std::span part = values.subspan(done, std::min(valuesAtOnce, values.size() - done));
      if (gzfread(bytes.data(), header_.valueSize, part.size(), file_.get()) != part.size())
        refuseDamaged();
      reader_.read(bytes.data(), part);
    }
    if (first + std::ssize(values) == size_) requireChecksum();
    if (header_.slope == 1 && header_.intercept == 0) return;
    for (double& value : values) value = value * header_.slope + header_.intercept;
  }

 private:
  [[noreturn]] static void refuseDamaged() {
    throw InputError("it is a NIfTI file that is damaged or cut short");
  }

  [[nodiscard]] std::int64_t offsetOf(std::int64_t value) const {
    return header_.dataOffset + value * static_cast<std::int64_t>(header_.valueSize);
  }

  // zlib checks it only on reading past the end.
  void requireChecksum() {
    std::array<char, 4096> rest{};
    gzread(file_.get(), rest.data(), rest.size());
    int status = Z_OK;
    gzerror(file_.get(), &status);
    if (status != Z_OK) refuseDamaged();
  }

  NiftiHeader header_;
  NumberReader reader_;
  GzipFile file_;
  std::int64_t size_;
};

std::unique_ptr<ArraySource> open(const ArrayLocation& location) {
  return reversed(std::make_unique<NiftiSource>(location.path));
}

}  // namespace

constinit const Format nifti{
    .matches = [](std::string_view bytes) { return isNifti(headOf(bytes)); }, .open = open};

}  // namespace cosplit::formats
