#include "store/extract.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/hdf5/file.hpp"
#include "problems/priors/prior_type.hpp"
#include "store/change_table.hpp"

namespace cosplit {

Extractor::Extractor(const Store& store)
    : inventory_(takeInventory(store, Verify::hash)), ledger_(ledgerOf(inventory_, store)) {}

Sheet Extractor::table(const std::vector<std::size_t>& points) const {
  const Header& header = ledger_.header;
  const auto& records = ledger_.records;
  Sheet sheet;
  const auto itemOf = [&](std::size_t i) { return i / header.axes.perItem(); };
  if (header.axes.isBatch())
    sheet.add("item", points, [&](std::size_t i) { return nameOfItem(header, itemOf(i)); });
  sheet.add("solver", points, [&](std::size_t i) { return header.axes.at(i).solver; });
  sheet.add("chi", points, [&](std::size_t i) { return ledger_.pointAt(i).chi; });
  sheet.add("mu", points, [&](std::size_t i) { return ledger_.pointAt(i).mu; });
  sheet.add("reason", points,
            [&](std::size_t i) { return static_cast<std::int64_t>(records[i]->reason); });
  sheet.add("status", points,
            [&](std::size_t i) { return std::string(toString(records[i]->reason)); });
  sheet.add("solver_used", points, [&](std::size_t i) { return records[i]->solverUsed; });
  sheet.add("iterations", points, [&](std::size_t i) { return records[i]->iterations; });
  for (const Column<Record>& column : recordColumns) {
    if (column.isIn(header.contents) && column.present != &Contents::search)
      sheet.add(column.name, points, [&](std::size_t i) { return records[i]->*column.member; });
  }
  if (!header.itemNoise.empty())
    sheet.add("noise", points, [&](std::size_t i) { return header.itemNoise[itemOf(i)]; });
  // So that the tables of several sweeps can be stacked.
  for (const std::string note : {"input_name", "input_column"}) {
    if (header.notes.contains(note))
      sheet.add(note, points, [&](std::size_t) { return header.notes.at(note); });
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

Timeline Extractor::timeline() const {
  const Header& header = ledger_.header;
  return Timeline::of(header.notes, inputOf("position", 0), header.contents.solutionShape);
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
  sheet.add("iteration", records, &Progress::iteration);
  for (const Column<Progress>& column : historyColumns) {
    const std::string name = column.name;
    if (column.isIn(contents)) sheet.add(name.substr(name.find('_') + 1), records, column.member);
  }
  return sheet;
}

void Extractor::readSolution(std::size_t point, std::int64_t first,
                             std::span<double> values) const {
  const auto number = static_cast<std::int64_t>(ledger_.places[point].number);
  tableOf(point).solutions().read(number * ledger_.header.contents.solutionShape.size() + first,
                                  values);
}

Sheet Extractor::changes(std::size_t point, const std::function<std::vector<double>()>& solution,
                         double least) const {
  const Header& header = ledger_.header;
  const std::size_t item = point / header.axes.perItem();
  const auto setting = [&](const char* name, const char* usual) -> std::string {
    return header.settings.contains(name) ? header.settings.at(name) : usual;
  };
  const bool denoised = setting("operator", "identity") == "identity" &&
                        !header.notes.contains("operator_description") &&
                        header.inputShape == header.contents.solutionShape;
  requireChanges(header.contents.solutionShape, header.settings.contains("couple"));
  WholeSignal signal{.data = {},
                     .timeline = timeline(),
                     .noise = {kernels::lossNamed(setting("loss", "squares")).facts},
                     .mu = ledger_.pointAt(point).mu};
  for (const PriorType& type : priorTypes()) {
    if (type.name == setting("prior", "")) signal.noise.order = std::max(1, type.vanishingMoments);
  }
  if (header.settings.contains("sigma")) signal.noise.sigma = std::stod(setting("sigma", ""));
  if (header.settings.contains("noise_length"))
    signal.noise.length = std::stoll(setting("noise_length", ""));
  if (!denoised || signal.noise.sigma == 0) signal.solution = solution();
  // With an operator the data has no levels of its own, and the solution's have to do.
  signal.data = denoised ? inputOf("input", item) : signal.solution;
  if (denoised) signal.weights = inputOf("weights", item);
  return changeTable(std::move(signal), least);
}

}  // namespace cosplit
