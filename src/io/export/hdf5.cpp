#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/array_file.hpp"
#include "io/export/arrays.hpp"
#include "io/hdf5/attribute.hpp"
#include "io/hdf5/dimensions.hpp"
#include "io/hdf5/file.hpp"
#include "io/system/staged.hpp"

namespace cosplit {
namespace {

h5::AxisNames axisNamesOf(const Arrangement& arrangement) {
  std::map<char, std::string> known{
      {'n', "item"}, {'z', "slice"}, {'y', "row"}, {'x', "column"}, {'c', "channel"}};
  if (arrangement.letters.find_first_of("zy") == std::string::npos) known['x'] = "sample";
  h5::AxisNames names;
  for (const char letter : arrangement.letters) {
    const bool taken = std::ranges::count(names, known[letter]) > 0;
    names.push_back(taken ? fmt::format("{}_{}", known[letter], names.size()) : known[letter]);
  }
  return names;
}

}  // namespace

void writeHdf5(const Path& path, const Outgoing& array) {
  StagedFile staged(path.parent_path());
  h5::writeFile(staged.path(), path, [&](hid_t file) {
    h5::writeAttribute(file, "cosplit_version", COSPLIT_VERSION);
    h5::Dimensions dimensions(file);
    if (!array.itemNames.empty()) dimensions.addItems(array.itemNames, std::ssize(array.itemNames));
    const h5::Dataset dataset(file, array.name, H5T_NATIVE_DOUBLE, array.arrangement.extents);
    dimensions.attach(dataset, axisNamesOf(array.arrangement));
    stateAxes(dataset, array.arrangement);
    forEachPiece(*array.asArranged(), valuesOfPiece,
                 [&](std::int64_t first, auto values) { dataset.write(first, values); });
  });
  staged.publish(path);
}

}  // namespace cosplit
