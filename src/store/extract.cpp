#include "store/extract.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/hdf5/file.hpp"

namespace cosplit {
namespace {

template <class Items, class Get>
void addColumn(Sheet& sheet, std::string name, const Items& items, Get get) {
  std::vector<std::decay_t<std::invoke_result_t<Get, typename Items::value_type>>> values;
  for (const auto& item : items) values.push_back(std::invoke(get, item));
  sheet.columns.push_back({std::move(name), std::move(values)});
}

struct Jump {
  std::int64_t position = 0;  // of the first sample after it
  double before = 0;
  double after = 0;
};

}  // namespace

Extractor::Extractor(const Store& store)
    : inventory_(takeInventory(store, Verify::hash)), ledger_(ledgerOf(inventory_, store)) {}

Sheet Extractor::table(const std::vector<std::size_t>& points) const {
  const Header& header = ledger_.header;
  const auto& records = ledger_.records;
  Sheet sheet;
  addColumn(sheet, "solver", points, [&](std::size_t i) { return header.axes.at(i).solver; });
  addColumn(sheet, "chi", points, [&](std::size_t i) { return header.axes.at(i).chi; });
  addColumn(sheet, "mu", points, [&](std::size_t i) { return header.axes.at(i).mu; });
  addColumn(sheet, "reason", points,
            [&](std::size_t i) { return static_cast<std::int64_t>(records[i].reason); });
  addColumn(sheet, "status", points,
            [&](std::size_t i) { return std::string(toString(records[i].reason)); });
  addColumn(sheet, "solver_used", points, [&](std::size_t i) { return records[i].solverUsed; });
  addColumn(sheet, "iterations", points, [&](std::size_t i) { return records[i].iterations; });
  for (const Column<Record>& column : recordColumns) {
    if (column.isIn(header.contents))
      addColumn(sheet, column.name, points,
                [&](std::size_t i) { return records[i].*column.member; });
  }
  // So that the tables of several sweeps can be stacked.
  for (const std::string note : {"input_name", "input_column"}) {
    if (header.notes.contains(note))
      addColumn(sheet, note, points, [&](std::size_t) { return header.notes.at(note); });
  }
  return sheet;
}

Picture Extractor::input() const {
  return {ledger_.header.inputShape,
          h5::Dataset(h5::openFile(inventory_.headers.front().path), "input").readAll<double>()};
}

h5::Id Extractor::fileOf(std::size_t point) const {
  if (!ledger_.records[point].done()) {
    throw InputError(toString(ledger_.header.axes.at(point)) +
                     " is still pending; run the sweep again first");
  }
  return h5::openFile(inventory_.sources[ledger_.places[point].source].path);
}

Sheet Extractor::history(std::size_t point) const {
  const Contents& contents = ledger_.header.contents;
  if (!contents.history)
    throw InputError("this sweep ran with -history_every 0, so it has no histories");
  const h5::Id file = fileOf(point);
  const History records = PointTable(file).readHistories(ledger_.places[point].number, 1).front();
  Sheet sheet;
  addColumn(sheet, "iteration", records, &Progress::iteration);
  for (const Column<Progress>& column : historyColumns) {
    const std::string name = column.name;
    if (column.isIn(contents))
      addColumn(sheet, name.substr(name.find('_') + 1), records, column.member);
  }
  return sheet;
}

Picture Extractor::solution(std::size_t point) const {
  const Contents& contents = ledger_.header.contents;
  if (!contents.solution) {
    const Point wanted = ledger_.header.axes.at(point);
    throw InputError(
        fmt::format("this sweep ran with -save_solution false; get the solution with cosplit solve "
                    "at -chi {} -mu {}",
                    wanted.chi, wanted.mu));
  }
  const std::int64_t size = contents.solutionShape.size();
  Picture picture{contents.solutionShape, std::vector<double>(static_cast<std::size_t>(size))};
  const h5::Id file = fileOf(point);
  PointTable(file).solutions().read(static_cast<std::int64_t>(ledger_.places[point].number) * size,
                                    std::span(picture.values));
  return picture;
}

Sheet Extractor::changes(std::size_t point, double least) const {
  if (!ledger_.header.contents.solutionShape.isSignal())
    throw InputError("change points exist for signals only, and this is an image");
  const std::vector<double> y = solution(point).values;
  const double knee = 2 * ledger_.header.axes.at(point).mu;
  std::vector<Jump> jumps;
  double steepest = 0;  // of the jump under way, with its sign
  for (std::size_t n = 1; n < y.size(); ++n) {
    const double step = y[n] - y[n - 1];
    if (!(std::abs(step) > knee)) {
      steepest = 0;
      continue;
    }
    const bool continues = steepest != 0 && std::signbit(step) == std::signbit(steepest);
    if (!continues) jumps.push_back({.before = y[n - 1]});
    if (!continues || std::abs(step) > std::abs(steepest)) {
      steepest = step;
      jumps.back().position = static_cast<std::int64_t>(n);
    }
    jumps.back().after = y[n];
  }
  std::erase_if(jumps,
                [&](const Jump& jump) { return std::abs(jump.after - jump.before) < least; });
  Sheet sheet;
  addColumn(sheet, "position", jumps, &Jump::position);
  addColumn(sheet, "size", jumps, [](const Jump& jump) { return jump.after - jump.before; });
  addColumn(sheet, "before", jumps, &Jump::before);
  addColumn(sheet, "after", jumps, &Jump::after);
  return sheet;
}

}  // namespace cosplit
