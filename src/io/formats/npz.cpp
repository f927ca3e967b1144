// NumPy's ZIP archive of .npy files, through libzip.
#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <map>

#include "cosplit/error.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/npy_header.hpp"
#include "io/formats/numbers.hpp"
#include "io/formats/rearranged.hpp"
#include "text/text.hpp"

namespace cosplit::formats {
namespace {

constexpr std::size_t bytesAtOnce = 1 << 16;

[[noreturn]] void refuse(zip_error_t* error) {
  const int code = zip_error_code_zip(error);
  const std::string cause = zip_error_strerror(error);
  if (zip_error_system_type(error) == ZIP_ET_SYS)
    throw SystemError("cannot read a ZIP archive: " + cause);
  if (code == ZIP_ER_COMPNOTSUPP || code == ZIP_ER_ENCRNOTSUPP || code == ZIP_ER_NOPASSWD)
    throw InputError(fmt::format(
        "it is packed or locked in another way than NumPy's ({}); unpack it first", cause));
  throw InputError(fmt::format("it is a ZIP archive that is damaged or cut short ({})", cause));
}

class Member {
 public:
  Member(zip_t* archive, zip_uint64_t index)
      : file_(zip_fopen_index(archive, index, 0), zip_fclose) {
    if (!file_) refuse(zip_get_error(archive));
  }

  /// Fewer only at its end, where the checksum is checked.
  std::string next(std::size_t count) {
    std::string bytes(count, '\0');
    const zip_int64_t found = zip_fread(file_.get(), bytes.data(), count);
    if (found < 0 || zip_error_code_zip(zip_file_get_error(file_.get())) != ZIP_ER_OK)
      refuse(zip_file_get_error(file_.get()));
    bytes.resize(static_cast<std::size_t>(found));
    return bytes;
  }

 private:
  std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file_;
};

class Archive {
 public:
  explicit Archive(const Path& path) : archive_(nullptr, zip_discard) {
    int code = 0;
    archive_.reset(zip_open(path.c_str(), ZIP_RDONLY, &code));
    if (!archive_) {
      zip_error_t error;
      zip_error_init_with_code(&error, code);
      const std::unique_ptr<zip_error_t, decltype(&zip_error_fini)> owner(&error, zip_error_fini);
      refuse(&error);
    }
    const auto count = static_cast<zip_uint64_t>(zip_get_num_entries(archive_.get(), 0));
    for (zip_uint64_t index = 0; index < count; ++index) {
      zip_stat_t entry;
      if (zip_stat_index(archive_.get(), index, 0, &entry) != 0)
        refuse(zip_get_error(archive_.get()));
      const std::string_view name = entry.name;
      if (name.ends_with(".npy") && !name.starts_with("__MACOSX/"))
        members_.emplace(name.substr(0, name.size() - 4), entry);
    }
    if (members_.empty()) {
      throw InputError(
          "it is a ZIP archive without NumPy arrays, as .xlsx files are; save it as CSV, or unpack "
          "it");
    }
  }

  [[nodiscard]] std::string choose(const ArrayLocation& location) const {
    if (members_.contains(location.name())) return location.name();
    if (members_.contains("format") && members_.contains("shape") && members_.contains("data"))
      throw InputError("it holds a sparse matrix of SciPy; save that with scipy.io.mmwrite");
    Candidates candidates;
    std::optional<NotNumbers> fault;
    for (const auto& [name, entry] : members_) {
      const std::string start = Member(archive_.get(), entry.index).next(bytesAtOnce);
      try {
        candidates.add(name, headerOf(name, start).extents);
      } catch (const NotNumbers& labels) {
        fault = labels;
      } catch (const InputError&) {
        // What is faulty or complex may be the data.
        candidates.add(name, {2});
      }
    }
    if (!location.dataset.empty()) refuseName(location, "array", candidates.best());
    if (candidates.best().empty()) throw InputError(fault->what());
    return loneName(candidates.best(), location.path);
  }

  [[nodiscard]] std::unique_ptr<ArraySource> read(const std::string& name) const {
    const zip_uint64_t index = members_.at(name).index;
    const NpyHeader header = headerOf(name, Member(archive_.get(), index).next(bytesAtOnce));
    const std::size_t size = affordableSize(header.extents);
    const NumberReader reader(header.kind, header.valueSize, header.bigEndian);
    Member member(archive_.get(), index);
    for (std::size_t left = header.dataOffset; left > 0; left -= std::min(left, bytesAtOnce))
      member.next(std::min(left, bytesAtOnce));
    std::vector<double> values;
    values.reserve(size);
    while (values.size() < size) {
      const std::size_t count = std::min(size - values.size(), bytesAtOnce);
      const std::string bytes = member.next(count * header.valueSize);
      if (bytes.size() < count * header.valueSize)
        throw InputError("it is cut short: an array's header claims more than it holds");
      values.resize(values.size() + count);
      reader.read(bytes.data(), std::span(values).last(count));
    }
    member.next(1);
    Extents extents = header.extents;
    if (header.columnMajor) std::ranges::reverse(extents);
    auto source = sourceOf(extents, std::move(values),
                           fmt::format(".npz array {} of {}", inQuotes(name), header.type));
    return header.columnMajor ? reversed(std::move(source)) : std::move(source);
  }

 private:
  [[nodiscard]] NpyHeader headerOf(const std::string& name, std::string_view start) const {
    if (!start.starts_with(npySignature))
      throw InputError(fmt::format("{} in it is no NumPy array", inQuotes(name + ".npy")));
    return parseNpyHeader(start, members_.at(name).size);
  }

  std::unique_ptr<zip_t, decltype(&zip_discard)> archive_;
  std::map<std::string, zip_stat_t> members_;
};

std::unique_ptr<ArraySource> open(const ArrayLocation& location) {
  const Archive archive(location.path);
  return archive.read(archive.choose(location));
}

bool hasSignature(std::string_view bytes) {
  return bytes.starts_with("PK\x03\x04") || bytes.starts_with("PK\x05\x06");
}

}  // namespace

constinit const Format npz{.matches = hasSignature, .open = open, .named = true};

}  // namespace cosplit::formats
