#include <fcntl.h>

#include <algorithm>
#include <cstring>

#include "io/formats/formats.hpp"
#include "io/formats/npy_header.hpp"
#include "io/formats/numbers.hpp"
#include "io/formats/rearranged.hpp"

namespace cosplit::formats {
namespace {

class NpySource final : public ArraySource {
 public:
  explicit NpySource(const Path& path)
      : file_(path, O_RDONLY),
        header_(parseNpyHeader(MappedFile(path).bytes(), file_.size())),
        reader_(header_.kind, header_.valueSize, header_.bigEndian) {
    extents = header_.extents;
    if (header_.columnMajor) std::ranges::reverse(extents);
    description = ".npy of " + header_.type;
    sliceable = true;
  }

  [[nodiscard]] bool isColumnMajor() const { return header_.columnMajor; }

  void read(std::int64_t first, std::span<double> values) override {
    reader_.read(file_, header_.dataOffset, first, values);
  }

 private:
  Descriptor file_;
  NpyHeader header_;
  NumberReader reader_;
};

std::unique_ptr<ArraySource> open(const ArrayLocation& location) {
  auto source = std::make_unique<NpySource>(location.path);
  if (source->isColumnMajor()) return reversed(std::move(source));
  return source;
}

}  // namespace

constinit const Format npy{
    .matches = [](std::string_view bytes) { return bytes.starts_with(npySignature); },
    .open = open};

}  // namespace cosplit::formats
