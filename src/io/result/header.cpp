#include "io/result/header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/hdf5/attribute.hpp"
#include "io/hdf5/file.hpp"
#include "io/result/versions.hpp"
#include "io/table/encoding.hpp"
#include "text/positions.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

constexpr std::array optionalContents{
    std::pair{"solution", &Contents::solution},   std::pair{"history", &Contents::history},
    std::pair{"reference", &Contents::reference}, std::pair{"psnr", &Contents::psnr},
    std::pair{"sure", &Contents::sure},           std::pair{"position", &Contents::position},
    std::pair{"weights", &Contents::weights},     std::pair{"whiteness", &Contents::whiteness}};

constexpr std::array noteNames{"options",
                               "problem",
                               "setting",
                               "constants",
                               "input_name",
                               "input_column",
                               "input_description",
                               "operator_description",
                               "noise",
                               "caution",
                               "warning",
                               "boundary",
                               "loss_scale",
                               "position_name",
                               "position_kind",
                               "position_description",
                               "weights_description",
                               "auto",
                               "grid"};

void writeContents(hid_t file, const Contents& contents) {
  std::vector<const char*> names{"points"};
  for (const auto& [name, present] : optionalContents) {
    if (contents.*present) names.push_back(name);
  }
  h5::writeAttribute(file, "contents", fmt::format("{}", fmt::join(names, " ")));
  h5::writeAttribute(file, "solution_shape", toString(contents.solutionShape));
}

Contents readContents(hid_t file) {
  Contents contents;
  const std::string text = h5::textAttribute(file, "contents");
  const auto names = split(text, ' ');
  for (const auto& [name, present] : optionalContents) {
    contents.*present = std::ranges::find(names, name) != names.end();
  }
  h5::Extents extents;
  const std::string shape = h5::textAttribute(file, "solution_shape");
  for (const auto extent : split(shape, 'x'))
    extents.push_back(parseCount(extent, "solution_shape", 1));
  contents.solutionShape = Shape::ofExtents(extents);
  return contents;
}

template <class Value>
void writeAxis(hid_t file, const std::string& name, const std::vector<Value>& values,
               h5::Dimensions& dimensions) {
  dimensions.addCoordinates(name, h5::writeDataset(file, name, {std::ssize(values)}, values));
}

}  // namespace

std::optional<double> noiseOf(const Header& header) {
  const auto note = header.notes.find("noise");
  return note != header.notes.end() ? toReal(split(note->second, ' ').front()) : std::nullopt;
}

std::vector<std::string_view> warningsOf(const Header& header) {
  const auto note = header.notes.find("warning");
  return note != header.notes.end() ? split(note->second, '\n') : std::vector<std::string_view>();
}

h5::Extents extentsOf(const Axes& axes) {
  return {std::ssize(axes.solvers), std::ssize(axes.chi), std::ssize(axes.mu)};
}

std::vector<std::string> inputNamesOf(const Contents& contents) {
  std::vector<std::string> names{"input"};
  if (contents.position) names.emplace_back("position");
  if (contents.weights) names.emplace_back("weights");
  return names;
}

void writeHeader(hid_t file, const std::string& kind, const Header& header,
                 h5::Dimensions& dimensions) {
  writeIdentity(file, kind, header.settings);
  for (const auto& [name, text] : header.notes)
    h5::writeAttribute(file, name.c_str(), asUtf8(text));
  for (const auto& [library, version] : libraryVersions()) {
    h5::writeAttribute(file, (lowered(library) + "_version").c_str(), version);
  }
  writeContents(file, header.contents);
  h5::writeAttribute(file, "tasks", header.tasks);
  h5::writeAttribute(file, "groups", header.groups);

  writeAxis(file, "solver", header.axes.solvers, dimensions);
  writeAxis(file, "chi", header.axes.chi, dimensions);
  writeAxis(file, "mu", header.axes.mu, dimensions);
  dimensions.attach(
      h5::writeDataset(file, "predicted_cost", extentsOf(header.axes), header.predictedCost),
      gridAxisNames);
  if (const std::optional<Kernel>& kernel = header.kernel) {
    dimensions.attach(
        h5::writeDataset(file, "kernel", {kernel->rows, kernel->columns}, kernel->values),
        {"kernel_row", "kernel_column"});
  }
  const Shape& shape = header.inputShape;
  for (const std::string& name : inputNamesOf(header.contents)) {
    const h5::Dataset dataset(file, name, H5T_NATIVE_DOUBLE, shape.extents());
    dimensions.attach(
        dataset, h5::axisNamesOf(shape, shape == header.contents.solutionShape ? "" : "data_"));
    if (name != "position") continue;
    // By these units, netCDF readers know dates.
    const PositionKind positions = positionKindOf(header.notes.at("position_kind"));
    if (positions == PositionKind::number) continue;
    h5::writeAttribute(
        dataset, "units",
        positions == PositionKind::timeOfDay ? "seconds" : "seconds since 1970-01-01");
  }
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
  header.axes = {h5::Dataset(file, "solver").readTexts(),
                 h5::Dataset(file, "chi").readAll<double>(),
                 h5::Dataset(file, "mu").readAll<double>()};
  header.predictedCost = h5::Dataset(file, "predicted_cost").readAll<double>();
  if (header.predictedCost.size() != header.axes.size()) throw h5::Failure("its axes do not fit");
  header.inputShape = Shape::ofExtents(h5::Dataset(file, "input").extents());
  if (h5::hasLink(file, "kernel")) {
    const h5::Dataset kernel(file, "kernel");
    if (kernel.extents().size() != 2) throw h5::Failure("its kernel is no matrix");
    header.kernel = {kernel.extents()[0], kernel.extents()[1], kernel.readAll<double>()};
  }
  return header;
}

}  // namespace cosplit
