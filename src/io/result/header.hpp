// What describes a sweep as a whole. A result file holds it, and until then a job file does.
#pragma once

#include "cosplit/shape.hpp"
#include "io/arrangement.hpp"
#include "io/hdf5/dimensions.hpp"
#include "io/result/axes.hpp"
#include "io/result/settings.hpp"
#include "operators/kernel.hpp"
#include "problems/scores/score.hpp"

namespace cosplit {

/// Which of the optional datasets there are.
struct Contents {
  Shape solutionShape;
  bool solution = true;
  bool history = true;
  bool reference = false;
  bool psnr = false;
  bool sure = false;
  /// Beside `input`, and of its shape.
  bool position = false;
  bool weights = false;
  bool whiteness = false;
  /// Whether one array of weights serves all items of a batch.
  bool sharedWeights = false;
  bool heldOut = false;
  /// Whether a search chose the point of each item.
  bool search = false;
  /// What chooses among the points, or the trials.
  Score score = Score::none;

  /// The score of a job that names none.
  [[nodiscard]] Score impliedScore() const {
    if (psnr) return Score::psnr;
    return whiteness ? Score::whiteness : sure ? Score::sure : Score::none;
  }
};

struct Header {
  Settings settings;
  Axes axes;
  Contents contents;
  /// Of one item.
  Shape inputShape;
  /// Text attributes for the reader alone: the effective options, what was read, and so on.
  std::map<std::string, std::string> notes;
  /// For each point, roughly the seconds it takes on one core. Plans are made from it.
  std::vector<double> predictedCost;
  /// How the latest run was spread: array tasks, and groups of ranks in each.
  std::int64_t tasks = 1;
  std::int64_t groups = 1;
  /// Of a blur, as it is used.
  std::optional<Kernel> kernel{};
  /// Of a batch, where it has them: each item's name, and the deviation of its noise.
  std::vector<std::string> itemNames{};
  std::vector<double> itemNoise{};
  /// The items that an automatic grid does not reach.
  std::vector<std::size_t> itemsOffGrid{};

  /// Whether there is more than one (χ, μ) to choose from.
  [[nodiscard]] bool choosesPoint() const { return contents.search || axes.cells() != 1; }
};

/// Of the datasets of points.
h5::AxisNames axisNamesOf(const Axes& axes);

/// The deviation of the noise that the scores go by, to six digits or more.
std::optional<double> noiseOf(const Header& header, std::size_t item = 0);

/// Its name, or else its number from 0.
std::string nameOfItem(const Header& header, std::size_t item);

/// As in: 2 items ("a", "d"). It names the first ten.
std::string describeItems(const Header& header, std::span<const std::size_t> items);

/// How the input lay in its file; and how the solutions of all items lie, like it where they can.
Arrangement arrangementOfInput(const Header& header);
Arrangement arrangementOfSolutions(const Header& header);

/// What may make the solutions useless, a sentence each.
std::vector<std::string_view> warningsOf(const Header& header);

/// Adds one, unless it is empty or there already.
void addWarning(std::map<std::string, std::string>& notes, const std::string& text);

h5::Extents extentsOf(const Axes& axes);

/// `input`, and the datasets beside it.
std::vector<std::string> inputNamesOf(const Contents& contents);

/// Writes the header, and creates those datasets, which the caller fills. An axis that is searched
/// shows what was `chosen`.
void writeHeader(hid_t file, const std::string& kind, const Header& header,
                 h5::Dimensions& dimensions, Penalty chosen = {notMeasured, notMeasured});

Header readHeader(hid_t file, const std::string& kind);

}  // namespace cosplit
