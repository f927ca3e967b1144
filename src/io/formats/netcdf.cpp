// netCDF of every format, through its library.
#include "io/formats/netcdf.hpp"

#include <fmt/format.h>
#include <netcdf.h>

// It needs <netcdf.h> first.
#include <netcdf_filter.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <set>

#include "cosplit/error.hpp"
#include "io/formats/classic_netcdf.hpp"
#include "io/formats/conventions.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/hdf5_filters.hpp"
#include "io/formats/netcdf_guard.hpp"
#include "io/formats/numbers.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

using Name = std::array<char, NC_MAX_NAME + 1>;

void ok(int status) {
  if (status == NC_NOERR) return;
  if (status > 0 || status == NC_ENOMEM)
    throw SystemError(fmt::format("cannot read a netCDF file: {}", nc_strerror(status)));
  throw InputError(fmt::format("it is damaged or cut short ({})", nc_strerror(status)));
}

// The library's lists come in two calls: how many, and then which.
template <class Item = int, class Count = int, class Ask>
std::vector<Item> listOf(Ask ask) {
  Count count = 0;
  ok(ask(&count, nullptr));
  std::vector<Item> items(static_cast<std::size_t>(count));
  if (count > 0) ok(ask(&count, items.data()));
  return items;
}

std::optional<NumberType> numberTypeOf(int group, nc_type type) {
  if (type > NC_MAX_ATOMIC_TYPE &&
      nc_inq_enum(group, type, nullptr, &type, nullptr, nullptr) != NC_NOERR)
    return std::nullopt;
  if (type == NC_CHAR || type == NC_STRING) return std::nullopt;
  NumberType found{'u'};
  if (type == NC_BYTE || type == NC_SHORT || type == NC_INT || type == NC_INT64) found.kind = 'i';
  if (type == NC_FLOAT || type == NC_DOUBLE) found.kind = 'f';
  ok(nc_inq_type(group, type, nullptr, &found.size));
  return found;
}

struct Variable {
  Variable(int inGroup, int number) : group(inGroup), id(number) {
    nc_type stored = NC_NAT;
    ok(nc_inq_vartype(group, id, &stored));
    type = numberTypeOf(group, stored);
    dimensions = listOf([&](int* count, int* ids) {
      return nc_inq_var(group, id, nullptr, nullptr, count, ids, nullptr);
    });
    Name own{};
    ok(nc_inq_varname(group, id, own.data()));
    name = own.data();
    for (const int dimension : dimensions) {
      std::size_t length = 0;
      ok(nc_inq_dim(group, dimension, own.data(), &length));
      extents.push_back(static_cast<std::int64_t>(length));
    }
    isCoordinate = dimensions.size() == 1 && name == own.data();
  }

  [[nodiscard]] Attribute attribute(const char* key) const {
    nc_type stored = NC_NAT;
    std::size_t length = 0;
    Attribute found;
    if (nc_inq_att(group, id, key, &stored, &length) != NC_NOERR || length == 0) return found;
    if (const std::optional<NumberType> own = numberTypeOf(group, stored)) {
      std::vector<char> bytes(length * own->size);
      ok(nc_get_att(group, id, key, bytes.data()));
      found = {std::vector<double>(length), *own};
      NumberReader(own->kind, own->size).read(bytes.data(), found.numbers);
    } else if (stored == NC_CHAR) {
      found.text.resize(length);
      ok(nc_get_att_text(group, id, key, found.text.data()));
      std::erase(found.text, '\0');
    } else if (stored == NC_STRING) {
      std::vector<char*> texts(length);
      ok(nc_get_att_string(group, id, key, texts.data()));
      for (const char* text : texts) found.text += fmt::format("{} ", text != nullptr ? text : "");
      nc_free_string(length, texts.data());
    }
    return found;
  }

  int group;
  int id;
  std::string name;
  std::optional<NumberType> type;
  std::vector<int> dimensions;
  Extents extents;
  bool isCoordinate = false;
};

using Variables = std::map<std::string, Variable>;

Variables variablesIn(int file) {
  Variables all;
  for (std::vector<std::pair<int, std::string>> groups{{file, ""}}; !groups.empty();) {
    const int group = groups.back().first;
    const std::string path = groups.back().second;
    groups.pop_back();
    for (const int id :
         listOf([&](int* count, int* ids) { return nc_inq_varids(group, count, ids); })) {
      const Variable variable(group, id);
      if (variable.type) all.emplace(path + variable.name, variable);
    }
    for (const int inner :
         listOf([&](int* count, int* ids) { return nc_inq_grps(group, count, ids); })) {
      Name name{};
      ok(nc_inq_grpname(inner, name.data()));
      groups.emplace_back(inner, path + name.data() + "/");
    }
  }
  return all;
}

// The variables that may be the data: all but the coordinates, bounds and grid mappings of others.
std::vector<std::string> candidatesAmong(const Variables& all, const Path& path) {
  std::set<std::string, std::less<>> places;
  for (const auto& [name, variable] : all) {
    for (const char* key : {"coordinates", "bounds", "climatology", "grid_mapping"}) {
      const std::string text = variable.attribute(key).text;
      for (const std::string_view word : split(text, ' ')) {
        if (word != variable.name) places.emplace(word.substr(word.rfind('/') + 1));
      }
    }
  }
  Candidates candidates;
  for (const auto& [name, variable] : all) {
    if (!variable.isCoordinate && !places.contains(variable.name))
      candidates.add(name, variable.extents);
  }
  if (!candidates.best().empty() || all.empty()) return candidates.best();
  throw InputError(fmt::format("it holds only coordinates; to take one as the data, name it, as {}",
                               inQuotes(path.filename().string() + ":/" + all.begin()->first)));
}

class NetcdfFile {
 public:
  // A relative path might be taken for a URL.
  explicit NetcdfFile(const Path& path)
      : status(nc_open(std::filesystem::canonical(path).c_str(), NC_NOWRITE, &id)) {}
  NetcdfFile(const NetcdfFile&) = delete;
  NetcdfFile& operator=(const NetcdfFile&) = delete;
  ~NetcdfFile() {
    if (status == NC_NOERR) withNetcdf([&] { nc_close(id); });
  }

  int id = -1;
  int status;
};

class NetcdfSource final : public NetcdfArray {
 public:
  NetcdfSource(std::unique_ptr<NetcdfFile> file, const Variable& variable, const std::string& name)
      : file_(std::move(file)),
        variable_(variable),
        reader_(variable.type->kind, variable.type->size),
        conventions_(
            *variable.type, [&](const char* key) { return variable.attribute(key); }, true) {
    extents = variable.extents.empty() ? Extents{1} : variable.extents;
    checkedCount(extents);
    description = fmt::format("dataset /{}{}", name, conventions_.remark());
    doubtfulFill = conventions_.doubtfulFill();
    warning = conventions_.warning();
    sliceable = true;
  }

  void read(std::int64_t first, std::span<double> values) override {
    forEachBox(extents, first, values, [&](const Extents& start, const Extents& count, auto part) {
      readBox(start, count, part.data());
    });
  }

  void readBox(const Extents& start, const Extents& count, double* values) override {
    if (!inRows) return fetch(start, count, values);
    const Extents strides = stridesOf(count);
    Extents row(count.size(), 1);
    row.back() = count.back();
    for (std::int64_t first = 0; first < checkedCount(count); first += row.back()) {
      Extents corner = start;
      for (std::size_t axis = 0; axis < count.size(); ++axis)
        corner[axis] += first / strides[axis] % count[axis];
      fetch(corner, row, values + first);
    }
  }

 private:
  // The library's own conversion would take infinity for an error.
  void fetch(const Extents& start, const Extents& count, double* values) {
    const std::span box(values, static_cast<std::size_t>(checkedCount(count)));
    const std::vector<std::size_t> starts(start.begin(), start.end());
    const std::vector<std::size_t> counts(count.begin(), count.end());
    std::vector<char> bytes(box.size() * variable_.type->size);
    withNetcdf([&] {
      const int status =
          nc_get_vara(variable_.group, variable_.id, starts.data(), counts.data(), bytes.data());
      if (status != NC_NOERR) blameFilters();
      ok(status);
    });
    reader_.read(bytes.data(), box);
    conventions_.apply(box);
  }

  void blameFilters() const {
    int format = 0;
    ok(nc_inq_format(file_->id, &format));
    if (format != NC_FORMAT_NETCDF4 && format != NC_FORMAT_NETCDF4_CLASSIC) return;
    for (const unsigned filter : listOf<unsigned, std::size_t>([&](auto* count, unsigned* ids) {
           return nc_inq_var_filter_ids(variable_.group, variable_.id, count, ids);
         })) {
      if (filter >= H5Z_FILTER_RESERVED) refuseFilter(static_cast<int>(filter), "");
    }
  }

  std::unique_ptr<NetcdfFile> file_;
  Variable variable_;
  NumberReader reader_;
  Conventions conventions_;
};

std::optional<NetcdfVariable> choose(std::unique_ptr<NetcdfFile> file,
                                     const ArrayLocation& location, bool isLastResort) {
  const Variables all = variablesIn(file->id);
  if (all.empty() && !isLastResort) return std::nullopt;
  if (const auto image = all.find("image");
      image != all.end() && (location.dataset.empty() || location.name() == "image") &&
      image->second.type->kind != 'f' &&
      (all.contains("image-max") || image->second.attribute("varid").text.starts_with("MINC")))
    refuseMinc();
  const std::string name = location.dataset.empty()
                               ? loneName(candidatesAmong(all, location.path), location.path)
                               : location.name();
  if (all.contains(name))
    return {{name, std::make_unique<NetcdfSource>(std::move(file), all.at(name), name)}};
  if (!isLastResort) return std::nullopt;
  std::vector<std::string> names;
  for (const auto& variable : all) names.push_back(variable.first);
  refuseName(location, "numeric variable", names);
}

std::unique_ptr<ArraySource> openClassic(const ArrayLocation& location) {
  requireWholeClassicNetcdf(MappedFile(location.path).bytes());
  std::unique_ptr<ArraySource> source;
  withNetcdf([&] {
    auto file = std::make_unique<NetcdfFile>(location.path);
    ok(file->status);
    source = std::move(choose(std::move(file), location, true)->source);
  });
  return source;
}

}  // namespace

std::optional<NetcdfVariable> findNetcdfVariable(const ArrayLocation& location) {
  std::optional<NetcdfVariable> variable;
  withNetcdf([&] {
    auto file = std::make_unique<NetcdfFile>(location.path);
    if (file->status == NC_NOERR) variable = choose(std::move(file), location, false);
  });
  return variable;
}

constinit const Format formats::classicNetcdf{
    .matches = isClassicNetcdf, .open = openClassic, .named = true};

}  // namespace cosplit
