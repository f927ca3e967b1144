#include "store/extract.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "arrays/spacing.hpp"
#include "io/hdf5/file.hpp"
#include "petsc/vectors.hpp"
#include "problems/changes/change_points.hpp"
#include "problems/scores/scores.hpp"
#include "text/positions.hpp"

namespace cosplit {
namespace {

template <class Items, class Get>
void addColumn(Sheet& sheet, std::string name, const Items& items, Get get) {
  std::vector<std::decay_t<std::invoke_result_t<Get, typename Items::value_type>>> values;
  for (const auto& item : items) values.push_back(std::invoke(get, item));
  sheet.columns.push_back({std::move(name), std::move(values)});
}

// In median steps from the first sample. The positions rise, or there are none.
std::vector<double> placesOf(std::vector<double> positions, std::size_t size) {
  if (positions.empty()) {
    positions.resize(size);
    std::iota(positions.begin(), positions.end(), 0);
    return positions;
  }
  const Vector given = createVector(PETSC_COMM_SELF, std::ssize(positions));
  setFromWhole(given, positions);
  const double median = Spacing::of(given).median;
  for (const double first = positions.front(); double& place : positions)
    place = (place - first) / median;
  return positions;
}

double noiseIn(const std::vector<double>& data, const std::vector<double>& weights) {
  const Array array = createArray(PETSC_COMM_SELF, {std::ssize(data)});
  const Vector each = duplicate(array.values);
  setFromWhole(array.values, data);
  setFromWhole(each, weights);
  return estimateNoise(array, each);
}

}  // namespace

Extractor::Extractor(const Store& store)
    : inventory_(takeInventory(store, Verify::hash)), ledger_(ledgerOf(inventory_, store)) {}

Sheet Extractor::table(const std::vector<std::size_t>& points) const {
  const Header& header = ledger_.header;
  const auto& records = ledger_.records;
  Sheet sheet;
  const auto itemOf = [&](std::size_t i) { return i / header.axes.perItem(); };
  if (header.axes.isBatch())
    addColumn(sheet, "item", points, [&](std::size_t i) { return nameOfItem(header, itemOf(i)); });
  addColumn(sheet, "solver", points, [&](std::size_t i) { return header.axes.at(i).solver; });
  addColumn(sheet, "chi", points, [&](std::size_t i) { return ledger_.pointAt(i).chi; });
  addColumn(sheet, "mu", points, [&](std::size_t i) { return ledger_.pointAt(i).mu; });
  addColumn(sheet, "reason", points,
            [&](std::size_t i) { return static_cast<std::int64_t>(records[i]->reason); });
  addColumn(sheet, "status", points,
            [&](std::size_t i) { return std::string(toString(records[i]->reason)); });
  addColumn(sheet, "solver_used", points, [&](std::size_t i) { return records[i]->solverUsed; });
  addColumn(sheet, "iterations", points, [&](std::size_t i) { return records[i]->iterations; });
  for (const Column<Record>& column : recordColumns) {
    if (column.isIn(header.contents) && column.present != &Contents::search)
      addColumn(sheet, column.name, points,
                [&](std::size_t i) { return records[i]->*column.member; });
  }
  if (!header.itemNoise.empty())
    addColumn(sheet, "noise", points, [&](std::size_t i) { return header.itemNoise[itemOf(i)]; });
  // So that the tables of several sweeps can be stacked.
  for (const std::string note : {"input_name", "input_column"}) {
    if (header.notes.contains(note))
      addColumn(sheet, note, points, [&](std::size_t) { return header.notes.at(note); });
  }
  return sheet;
}

const h5::Dataset& Extractor::datasetOf(const std::string& name) const {
  if (!inputs_.contains(name))
    inputs_.emplace(name, h5::Dataset(h5::openFile(inventory_.headers.front().path), name));
  return inputs_.at(name);
}

void Extractor::readInput(const std::string& name, std::int64_t first,
                          std::span<double> values) const {
  datasetOf(name).read(first, values);
}

std::vector<double> Extractor::inputOf(const std::string& name, std::size_t item) const {
  if (std::ranges::count(inputNamesOf(ledger_.header.contents), name) == 0) return {};
  const std::int64_t size = ledger_.header.inputShape.size();
  std::vector<double> values(static_cast<std::size_t>(size));
  // The items may share one array.
  readInput(name, static_cast<std::int64_t>(item) * size % datasetOf(name).size(), values);
  return values;
}

Sheet::Column Extractor::positionColumn(std::vector<double> positions) const {
  const PositionKind kind = positionKindOf(ledger_.header.notes.at("position_kind"));
  if (kind == PositionKind::number) return {"x", std::move(positions)};
  std::vector<std::string> moments;
  for (const double seconds : positions) moments.push_back(formatMoment(seconds, kind));
  return {kind == PositionKind::timeOfDay ? "time" : "date", std::move(moments)};
}

std::optional<Sheet::Column> Extractor::positions() const {
  if (!ledger_.header.contents.position) return std::nullopt;
  return positionColumn(inputOf("position", 0));
}

void Extractor::requireDone(std::size_t point) const {
  if (ledger_.records[point]->done()) return;
  throw InputError(toString(ledger_.header.axes.at(point)) +
                   " is still pending; run the sweep again first");
}

const PointTable& Extractor::tableOf(std::size_t point) const {
  requireDone(point);
  if (!table_ || source_ != ledger_.places[point].source) {
    table_.reset();
    source_ = ledger_.places[point].source;
    file_ = h5::openFile(inventory_.sources[source_].path);
    table_.emplace(file_);
  }
  return *table_;
}

History Extractor::progressOf(std::size_t point) const {
  return tableOf(point).readHistories(ledger_.places[point].number, 1).front();
}

Sheet Extractor::history(std::size_t point) const {
  const Contents& contents = ledger_.header.contents;
  if (!contents.history)
    throw InputError("this sweep ran with -history_every 0, so it has no histories");
  const History records = progressOf(point);
  Sheet sheet;
  addColumn(sheet, "iteration", records, &Progress::iteration);
  for (const Column<Progress>& column : historyColumns) {
    const std::string name = column.name;
    if (column.isIn(contents))
      addColumn(sheet, name.substr(name.find('_') + 1), records, column.member);
  }
  return sheet;
}

void Extractor::readSolution(std::size_t point, std::int64_t first,
                             std::span<double> values) const {
  const auto number = static_cast<std::int64_t>(ledger_.places[point].number);
  tableOf(point).solutions().read(number * ledger_.header.contents.solutionShape.size() + first,
                                  values);
}

Sheet Extractor::changes(std::size_t point, std::vector<double> y, double least) const {
  const Header& header = ledger_.header;
  const std::size_t item = point / header.axes.perItem();
  // With an operator the data has no levels of its own, and the solution's have to do.
  const auto forward = header.settings.find("operator");
  const bool denoised = (forward == header.settings.end() || forward->second == "identity") &&
                        !header.notes.contains("operator_description") &&
                        header.inputShape == header.contents.solutionShape;
  std::vector<double> data = denoised ? inputOf("input", item) : y;
  std::vector<double> weights = inputOf("weights", item);
  weights.resize(y.size(), 1);
  for (std::size_t n = 0; n < y.size(); ++n) data[n] = weights[n] > 0 ? data[n] : NAN;
  const std::optional<double> noise = noiseOf(header, item);
  const double sigma = !denoised ? 0 : noise ? *noise : noiseIn(data, weights);
  std::vector<double> positions = inputOf("position", item);
  const bool falls = positions.size() > 1 && positions[1] < positions[0];
  if (falls) {
    for (auto* values : {&y, &data, &weights, &positions}) std::ranges::reverse(*values);
  }
  std::vector<Jump> jumps = findJumps(
      {data, weights, y, placesOf(positions, y.size()), ledger_.pointAt(point).mu}, sigma);
  std::erase_if(jumps,
                [&](const Jump& jump) { return std::abs(jump.after - jump.before) < least; });
  Sheet sheet;
  addColumn(sheet, "position", jumps,
            [&](const Jump& jump) { return falls ? std::ssize(y) - 1 - jump.index : jump.index; });
  addColumn(sheet, "size", jumps, [](const Jump& jump) { return jump.after - jump.before; });
  addColumn(sheet, "before", jumps, &Jump::before);
  addColumn(sheet, "after", jumps, &Jump::after);
  if (positions.empty()) return sheet;
  std::vector<double> places;
  for (const Jump& jump : jumps) places.push_back(positions[static_cast<std::size_t>(jump.index)]);
  sheet.columns.insert(sheet.columns.begin(), positionColumn(std::move(places)));
  return sheet;
}

}  // namespace cosplit
