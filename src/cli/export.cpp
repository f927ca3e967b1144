#include "cli/export.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/destination.hpp"
#include "cli/print.hpp"
#include "cli/selection.hpp"
#include "io/system/patience.hpp"
#include "job/solutions.hpp"
#include "store/admission.hpp"
#include "store/own_files.hpp"
#include "sweep/status.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

// What to export: "table", "history", "solution", "derivative", "changes" or "data".
std::string subjectOf(const Arguments& arguments, bool onlyPoint) {
  Words asked;
  for (const char* name : {"table", "history", "solution", "derivative", "changes", "data"}) {
    if (arguments.flag(name)) asked.emplace_back(name);
  }
  if (asked.size() > 1)
    throw InputError(
        fmt::format("export one thing at a time, not -{}", fmt::join(asked, " and -")));
  if (!asked.empty()) return asked[0];
  const bool image = !lowered(arguments.find("output").value_or(".csv")).ends_with(".csv");
  return arguments.flag("best") || arguments.has("chi") || arguments.has("mu") ||
                 (onlyPoint && image)
             ? "solution"
             : "table";
}

double brightestOf(const Outgoing& array) {
  double brightest = 0;
  forEachPiece(*array.inOrder(array.arrangement.orderFor()), valuesOfPiece, [&](auto, auto values) {
    for (const double value : values) brightest = std::max(brightest, value);
  });
  return brightest;
}

class Export {
 public:
  Export(const Store& store, const Arguments& arguments)
      : arguments_(arguments),
        destination_(arguments),
        sweep_(store),
        header_(sweep_.ledger().header),
        subject_(subjectOf(arguments, header_.axes.perItem() == 1)),
        selection_(sweep_.ledger(), arguments) {}

  Exit run() {
    if (subject_ == "table") {
      destination_.write(sweep_.table(selection_.points()));
    } else if (subject_ == "data") {
      const Outgoing data = input();
      destination_.requireRoomFor(data.arrangement);
      destination_.write(data, sweep_.timeline(), [&] { return brightestOf(data); });
    } else {
      points_ = selection_.oneForEachItem(subject_ != "history");
      subject_ == "history" || subject_ == "changes" ? writeSheets() : writeSolutions();
      return conclude();
    }
    return Exit::success;
  }

 private:
  // The array to write, with all items or only the one of -item.
  [[nodiscard]] Outgoing outgoing(Arrangement arrangement, std::string name,
                                  std::function<void(std::int64_t, std::span<double>)> read) const {
    const bool likeInput = arrangement.shape() == header_.inputShape;
    const Look look = likeInput ? Look::ofNotes(header_.notes) : Look();
    const bool oneItem = arguments_.has("item");
    if (oneItem) arrangement = arrangement.without([](char letter, auto) { return letter == 'n'; });
    return {std::move(arrangement), std::move(read), std::move(name),
            oneItem ? Words() : header_.itemNames, look};
  }

  [[nodiscard]] Outgoing input() const {
    const auto start =
        static_cast<std::int64_t>(selection_.items().front()) * header_.inputShape.size();
    return outgoing(arrangementOfInput(header_), "input",
                    [=, this](std::int64_t first, auto values) {
                      sweep_.readInput("input", start + first, values);
                    });
  }

  void writeSolutions() const {
    Outgoing array = outgoing(arrangementOfSolutions(header_), subject_, nullptr);
    const Shape& shape = header_.contents.solutionShape;
    if (subject_ == "derivative" && !shape.isSeries())
      throw InputError("a derivative exists for signals only, and this is " + toString(shape));
    destination_.requireRoomFor(array.arrangement);
    const Solutions all(sweep_, points_, destination_.folder());
    array.read = [&](std::int64_t first, auto values) { all.read(first, values); };
    if (subject_ == "derivative") {
      std::vector<double> solutions(points_.size() * static_cast<std::size_t>(shape.size()));
      all.read(0, solutions);
      array.read = [slopes = sweep_.timeline().slopesOf(solutions)](std::int64_t first,
                                                                    auto values) {
        std::copy_n(slopes.begin() + first, values.size(), values.begin());
      };
    }
    const bool alike = header_.inputShape == header_.contents.solutionShape;
    destination_.write(array, sweep_.timeline(),
                       [&] { return brightestOf(alike ? input() : array); });
  }

  // Histories or changes, those of several items one under the other.
  void writeSheets() const {
    const Shape& shape = header_.contents.solutionShape;
    const bool ofChanges = subject_ == "changes";
    Sheet joined;
    for (std::size_t k = 0; k < points_.size(); ++k) {
      if (points_[k]) sweep_.requireDone(*points_[k]);
      if (!points_[k] || (ofChanges && hasFailed(*points_[k]))) continue;
      const auto solution = [&] {
        std::vector<double> y(static_cast<std::size_t>(shape.size()));
        Solutions(sweep_, {points_[k]}, destination_.folder()).read(0, y);
        return y;
      };
      Sheet sheet =
          ofChanges ? sweep_.changes(*points_[k], solution, arguments_.nonNegative("min_jump", 0))
                    : sweep_.history(*points_[k]);
      if (points_.size() > 1)
        sheet.columns.insert(sheet.columns.begin(),
                             {"item", Words(sheet.rows(), nameOfItem(header_, k))});
      joined.append(sheet);
    }
    if (joined.columns.empty())
      throw InputError("no solve that is asked for has converged, so there is nothing to export");
    destination_.write(joined);
  }

  [[nodiscard]] bool hasFailed(std::size_t point) const {
    return sweep_.ledger().records[point]->reason == Reason::failed;
  }

  // Why what is exported of the kth item is not to be trusted; empty if it is.
  [[nodiscard]] std::string faultOf(std::size_t k) const {
    const Records& records = sweep_.ledger().records;
    const std::size_t item = selection_.items()[k];
    if (points_[k] && !hasFailed(*points_[k])) {
      if (!converged(records[*points_[k]]->reason)) return "the solve did not converge";
      const bool offGrid =
          arguments_.flag("best") && std::ranges::count(header_.itemsOffGrid, item) > 0;
      return offGrid ? "the grid does not reach its noise, so the solution is useless" : "";
    }
    Tally tally;
    for (const std::size_t point : header_.axes.pointsOf(item)) tally.add(*records[point]);
    if (!points_[k] && tally.converged > 0)
      return "no point has a score, so it is NaN; sweep with -truth, or give -chi and -mu";
    return tally.pending > 0 && !points_[k] ? "the points are still pending, so it is NaN"
                                            : "the solves failed or did not converge, so it is NaN";
  }

  // Says what was exported, and warns of the items of a batch that are not to be trusted.
  [[nodiscard]] Exit conclude() const {
    const std::string how =
        header_.contents.solution || subject_ != "solution" ? "" : ", solved again";
    std::string what = describeItems(header_, selection_.items());
    if (points_.size() == 1 && points_[0]) {
      Point point = sweep_.ledger().pointAt(*points_[0]);
      what = std::exchange(point.item, std::nullopt) ? " on " + what : "";
      what = fmt::format("{}{}, {}", toString(point), what,
                         toString(sweep_.ledger().records[*points_[0]]->reason));
    }
    remark(fmt::format("exported {}{}", what, how));
    if (!header_.axes.isBatch()) return Exit::success;
    std::map<std::string, std::vector<std::size_t>> faults;
    for (std::size_t k = 0; k < points_.size(); ++k)
      faults[faultOf(k)].push_back(selection_.items()[k]);
    faults.erase("");
    for (const auto& [fault, items] : faults)
      remark(fmt::format("warning: for {}, {}", describeItems(header_, items), fault));
    return faults.empty() ? Exit::success : Exit::unconverged;
  }

  const Arguments& arguments_;
  Destination destination_;
  Extractor sweep_;
  const Header& header_;
  std::string subject_;
  Selection selection_;
  std::vector<std::optional<std::size_t>> points_;
};

Exit runExportCommand(const Arguments& arguments) {
  return exportFrom(Store(arguments.operands[0]), arguments);
}

}  // namespace

Exit exportFrom(const Store& store, const Arguments& arguments) {
  if (const auto output = arguments.find("output")) {
    for (const Header& header : storedHeaders(store)) refuseInputAt(*output, store, header);
  }
  // A running task or a merge may replace a part meanwhile.
  for (int attemptsLeft = 10;; --attemptsLeft) {
    try {
      return Export(store, arguments).run();
    } catch (const h5::Failure& failure) {
      if (attemptsLeft == 0 || (errnoOf(failure) != ENOENT && !mayPass(errnoOf(failure)))) throw;
    }
  }
}

Command exportCommand() {
  return {
      .name = "export",
      .summary = "write the table of points, a history, a solution or its change points",
      .usage = "RESULT [options]",
      .example = "grid.h5 -best -output x.csv",
      .groups = {{"Which point",
                  {{"best", "", "the one with the best value of the job's score"},
                   {"chi", "VALUE", "one of the grid's, to three digits or more"},
                   {"mu", "VALUE", "the same"},
                   {"item", "NAME|N", "of a batch; N counts from 0 (all, each at its own point)"},
                   {"solver", "NAME", "(for a solution, the most accurate)"}}},
                 {"What",
                  {{"table", "", "one row for each point (the default with no point chosen)"},
                   {"solution", "",
                    "(the default with one, or of a single solve into any format but CSV)"},
                   {"derivative", "",
                    "the slope of a signal's solution, per unit of position or per day"},
                   {"history", "", "its convergence history"},
                   {"changes", "", "each jump of a signal, or with tv2 each bend, with intervals"},
                   {"min_jump", "SIZE", "leave out smaller ones (0)"},
                   {"data", "", "the input, as it was read or made"}}},
                 {"Where",
                  {{"output", "FILE",
                    ".csv, .npy, .png, .tiff, .h5, .nii or .nii.gz (CSV on standard output)",
                    wholePath},
                   {"range", "BLACK:WHITE", "scale a PNG (values as they are, rounded)"},
                   {"overwrite", "", "replace that file"}}}},
      .run = runExportCommand,
      .operand = "a result file",
      .rootOnly = true};
}

}  // namespace cosplit::cli
