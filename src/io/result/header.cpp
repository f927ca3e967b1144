#include "io/result/header.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "io/array_file.hpp"
#include "io/hdf5/attribute.hpp"
#include "io/hdf5/file.hpp"
#include "io/result/versions.hpp"
#include "io/table/encoding.hpp"
#include "text/positions.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

constexpr std::array optionalContents{std::pair{"solution", &Contents::solution},
                                      std::pair{"history", &Contents::history},
                                      std::pair{"reference", &Contents::reference},
                                      std::pair{"psnr", &Contents::psnr},
                                      std::pair{"sure", &Contents::sure},
                                      std::pair{"position", &Contents::position},
                                      std::pair{"weights", &Contents::weights},
                                      std::pair{"whiteness", &Contents::whiteness},
                                      std::pair{"shared_weights", &Contents::sharedWeights},
                                      std::pair{"held_out", &Contents::heldOut},
                                      std::pair{"search", &Contents::search}};

constexpr std::array noteNames{"options",
                               "problem",
                               "setting",
                               "constants",
                               "input_name",
                               "input_column",
                               "channel_names",
                               "input_description",
                               "operator_description",
                               "noise",
                               "caution",
                               "hint",
                               "warning",
                               "boundary",
                               "loss_scale",
                               "position_name",
                               "position_kind",
                               "position_description",
                               "weights_description",
                               "auto",
                               "matrix_entries",
                               "raised_max_it",
                               "input_files",
                               "grid",
                               "spacing",
                               "spacing_unit",
                               "orientation",
                               "oriented_spacing",
                               "input_axes",
                               "input_extents",
                               "input_spacing",
                               "input_style",
                               "image_orientation",
                               "image_black",
                               "score_reason"};

void writeContents(hid_t file, const Contents& contents) {
  std::vector<const char*> names{"points"};
  for (const auto& [name, present] : optionalContents) {
    if (contents.*present) names.push_back(name);
  }
  h5::writeAttribute(file, "contents", fmt::format("{}", fmt::join(names, " ")));
  if (contents.score != Score::none)
    h5::writeAttribute(file, "score", std::string(toString(contents.score)));
  h5::writeAttribute(file, "solution_shape", toString(contents.solutionShape));
  if (contents.solutionShape.isVolume())
    h5::writeAttribute(file, "solution_axes", contents.solutionShape.axes());
}

// Of one item. An array without letters is a signal or an image.
Shape shapeOf(const h5::Extents& extents, hid_t owner, const char* attribute) {
  if (!h5::hasAttribute(owner, attribute)) return Shape::ofExtents(extents);
  const Arrangement arrangement{h5::textAttribute(owner, attribute), extents};
  if (arrangement.letters.size() != extents.size()) throw h5::Failure("its axes do not fit");
  return arrangement.shape();
}

Contents readContents(hid_t file) {
  Contents contents;
  const std::string text = h5::textAttribute(file, "contents");
  const auto names = split(text, ' ');
  for (const auto& [name, present] : optionalContents) {
    contents.*present = std::ranges::find(names, name) != names.end();
  }
  contents.score = h5::hasAttribute(file, "score") ? scoreNamed(h5::textAttribute(file, "score"))
                                                   : contents.impliedScore();
  h5::Extents extents;
  const std::string shape = h5::textAttribute(file, "solution_shape");
  for (const auto extent : split(shape, 'x'))
    extents.push_back(parseCount(extent, "solution_shape", 1));
  contents.solutionShape = shapeOf(extents, file, "solution_axes");
  return contents;
}

template <class Value>
void writeAxis(hid_t file, const std::string& name, const std::vector<Value>& values,
               h5::Dimensions& dimensions) {
  dimensions.addCoordinates(name, h5::writeDataset(file, name, {std::ssize(values)}, values));
}

void writePenalties(hid_t file, const Axes& axes, Penalty chosen, h5::Dimensions& dimensions) {
  std::vector<std::string> searched;
  for (auto [name, values, found] :
       {std::tuple("chi", axes.chi, chosen.chi), std::tuple("mu", axes.mu, chosen.mu)}) {
    if (std::ranges::count(values, searchedFor) > 0) searched.emplace_back(name);
    std::ranges::replace(values, searchedFor, found);
    writeAxis(file, name, values, dimensions);
  }
  if (!searched.empty())
    h5::writeAttribute(file, "searched", fmt::format("{}", fmt::join(searched, " ")));
}

std::vector<double> readPenalties(hid_t file, const char* name) {
  if (h5::hasAttribute(file, "searched") &&
      h5::textAttribute(file, "searched").find(name) != std::string::npos)
    return {searchedFor};
  return h5::Dataset(file, name).readAll<double>();
}

void writeKernel(hid_t file, const Kernel& kernel, h5::Dimensions& dimensions) {
  h5::Extents extents{kernel.rows, kernel.columns};
  h5::AxisNames names{"kernel_row", "kernel_column"};
  if (kernel.slices > 1) {
    extents.insert(extents.begin(), kernel.slices);
    names.insert(names.begin(), "kernel_slice");
  }
  dimensions.attach(h5::writeDataset(file, "kernel", extents, kernel.values), names);
}

Kernel readKernel(hid_t file) {
  const h5::Dataset kernel(file, "kernel");
  const h5::Extents& extents = kernel.extents();
  if (extents.size() != 2 && extents.size() != 3) throw h5::Failure("its kernel is no image");
  return {extents[extents.size() - 2], extents.back(), kernel.readAll<double>(),
          extents.size() == 3 ? extents[0] : 1};
}

void createInputs(hid_t file, const Header& header, h5::Dimensions& dimensions) {
  const Contents& contents = header.contents;
  const Shape& shape = header.inputShape;
  const Arrangement stored = arrangementOfInput(header);
  for (const std::string& name : inputNamesOf(contents)) {
    const bool shared = name == "position" || (name == "weights" && contents.sharedWeights);
    Arrangement own = Arrangement::of(shape, shared ? 1 : stored.items());
    own.geometry.unit = stored.geometry.unit;
    if (!stored.spacing().empty()) own.setSpacing(stored.spacing());
    const h5::Dataset dataset(file, name, H5T_NATIVE_DOUBLE, own.extents);
    h5::AxisNames axes = h5::axisNamesOf(shape, shape == contents.solutionShape ? "" : "data_");
    if (own.items() > 1) axes.insert(axes.begin(), "item");
    dimensions.attach(dataset, axes);
    stateAxes(dataset, own);
    if (name != "position") continue;
    // By these units, netCDF readers know dates.
    const PositionKind positions = positionKindOf(header.notes.at("position_kind"));
    if (positions == PositionKind::number) continue;
    h5::writeAttribute(
        dataset, "units",
        positions == PositionKind::timeOfDay ? "seconds" : "seconds since 1970-01-01");
  }
}

void readItems(hid_t file, Header& header) {
  const h5::Dataset items(file, "item");
  header.axes.items = static_cast<std::size_t>(items.size());
  if (H5Tget_class(h5::Id(H5Dget_type(items))) == H5T_STRING) header.itemNames = items.readTexts();
  if (h5::hasAttribute(file, "items_off_grid")) {
    const std::string list = h5::textAttribute(file, "items_off_grid");
    for (const std::string_view item : split(list, ','))
      header.itemsOffGrid.push_back(static_cast<std::size_t>(parseCount(item, "items_off_grid")));
  }
  if (!h5::hasLink(file, "noise")) return;
  header.itemNoise = h5::Dataset(file, "noise").readAll<double>();
  if (header.itemNoise.size() != header.axes.items) throw h5::Failure("its axes do not fit");
}

}  // namespace

std::optional<double> noiseOf(const Header& header, std::size_t item) {
  if (!header.itemNoise.empty()) return header.itemNoise[item];
  const auto note = header.notes.find("noise");
  return note != header.notes.end() ? toReal(split(note->second, ' ').front()) : std::nullopt;
}

std::string nameOfItem(const Header& header, std::size_t item) {
  return header.itemNames.empty() ? std::to_string(item) : header.itemNames[item];
}

std::string describeItems(const Header& header, std::span<const std::size_t> items) {
  constexpr std::size_t mostListed = 10;
  std::vector<std::string> names;
  for (const std::size_t item : items.first(std::min(items.size(), mostListed)))
    names.push_back(header.itemNames.empty() ? std::to_string(item)
                                             : inQuotes(header.itemNames[item]));
  if (items.size() == 1) return "item " + names.front();
  return fmt::format("{} items ({}{})", items.size(), fmt::join(names, ", "),
                     items.size() > mostListed ? ", ..." : "");
}

Arrangement arrangementOfInput(const Header& header) {
  return Arrangement::ofNotes(header.notes)
      .value_or(Arrangement::of(header.inputShape, static_cast<std::int64_t>(header.axes.items)));
}

Arrangement arrangementOfSolutions(const Header& header) {
  const Shape& shape = header.contents.solutionShape;
  if (shape == header.inputShape) return arrangementOfInput(header);
  Arrangement own = Arrangement::of(shape, static_cast<std::int64_t>(header.axes.items));
  if (header.notes.contains("spacing")) {
    std::vector<double> sizes;
    for (const std::string_view size : split(header.notes.at("spacing"), ','))
      sizes.push_back(parsePositive(size, "the stored spacing"));
    own.setSpacing(sizes);
  }
  return own;
}

std::vector<std::string_view> warningsOf(const Header& header) {
  const auto note = header.notes.find("warning");
  return note != header.notes.end() ? split(note->second, '\n') : std::vector<std::string_view>();
}

void addWarning(std::map<std::string, std::string>& notes, const std::string& text) {
  if (text.empty()) return;
  std::string& all = notes["warning"];
  if (all.find(text) == std::string::npos) all += (all.empty() ? "" : "\n") + text;
}

h5::Extents extentsOf(const Axes& axes) {
  h5::Extents extents{std::ssize(axes.solvers), std::ssize(axes.chi), std::ssize(axes.mu)};
  if (axes.isBatch()) extents.insert(extents.begin(), static_cast<std::int64_t>(axes.items));
  return extents;
}

h5::AxisNames axisNamesOf(const Axes& axes) {
  h5::AxisNames names{"solver", "chi", "mu"};
  if (axes.isBatch()) names.insert(names.begin(), "item");
  return names;
}

std::vector<std::string> inputNamesOf(const Contents& contents) {
  std::vector<std::string> names{"input"};
  if (contents.position) names.emplace_back("position");
  if (contents.weights) names.emplace_back("weights");
  return names;
}

void writeHeader(hid_t file, const std::string& kind, const Header& header,
                 h5::Dimensions& dimensions, Penalty chosen) {
  writeIdentity(file, kind, header.settings);
  for (const auto& [name, text] : header.notes)
    h5::writeAttribute(file, name.c_str(), asUtf8(text));
  for (const auto& [library, version] : libraryVersions()) {
    h5::writeAttribute(file, (lowered(library) + "_version").c_str(), version);
  }
  writeContents(file, header.contents);
  h5::writeAttribute(file, "tasks", header.tasks);
  h5::writeAttribute(file, "groups", header.groups);

  if (header.axes.isBatch())
    dimensions.addItems(header.itemNames, static_cast<std::int64_t>(header.axes.items));
  if (!header.itemsOffGrid.empty())
    h5::writeAttribute(file, "items_off_grid",
                       fmt::format("{}", fmt::join(header.itemsOffGrid, ",")));
  if (!header.itemNoise.empty()) {
    dimensions.attach(
        h5::writeDataset(file, "noise", {std::ssize(header.itemNoise)}, header.itemNoise),
        {"item"});
  }
  writeAxis(file, "solver", header.axes.solvers, dimensions);
  writePenalties(file, header.axes, chosen, dimensions);
  dimensions.attach(
      h5::writeDataset(file, "predicted_cost", extentsOf(header.axes), header.predictedCost),
      axisNamesOf(header.axes));
  if (header.kernel) writeKernel(file, *header.kernel, dimensions);
  createInputs(file, header, dimensions);
}

Header readHeader(hid_t file, const std::string& kind) {
  Header header;
  header.settings = readIdentity(file, kind);
  header.contents = readContents(file);
  for (const char* name : noteNames) {
    if (h5::hasAttribute(file, name)) header.notes[name] = h5::textAttribute(file, name);
  }
  header.tasks = std::max<std::int64_t>(1, h5::integerAttribute(file, "tasks"));
  header.groups = std::max<std::int64_t>(1, h5::integerAttribute(file, "groups"));
  header.axes = {h5::Dataset(file, "solver").readTexts(), readPenalties(file, "chi"),
                 readPenalties(file, "mu")};
  if (h5::hasLink(file, "item")) readItems(file, header);
  header.predictedCost = h5::Dataset(file, "predicted_cost").readAll<double>();
  if (header.predictedCost.size() != header.axes.size()) throw h5::Failure("its axes do not fit");
  const h5::Dataset input(file, "input");
  header.inputShape = shapeOf(input.extents(), input, "axes");
  if (h5::hasLink(file, "kernel")) header.kernel = readKernel(file);
  return header;
}

}  // namespace cosplit
