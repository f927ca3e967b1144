// A job as a value. Each member stands for the option of the command line that is named beside it,
// and has that option's default.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cosplit/boundary.hpp"
#include "cosplit/model.hpp"
#include "cosplit/shape.hpp"
#include "cosplit/split.hpp"

namespace cosplit {

/// An array in a file, or in memory.
struct ArraySpec {
  /// FILE or FILE:/dataset
  std::string file{};
  /// Of a table: a name, or a number from 1.
  std::optional<std::string> column{};
  /// Instead of a file. It is borrowed and never changed. It may have any layout, on the job's
  /// ranks or whole on each.
  Vec values = nullptr;
  /// Of `values`; by default they are a signal.
  std::optional<Shape> shape{};
  /// `values` are a batch of that many arrays of `shape`, one after the other.
  std::int64_t items = 1;
  /// Instead of those two: `values` have these extents, the last one running fastest, and count as
  /// a .npy file of them would, with JobSpec::axes.
  std::vector<std::int64_t> extents{};
  /// With `extents`, as a table's header would give them: of the signal, or of each item.
  std::vector<std::string> names{};
  /// With `extents`, of positions: as the result's attribute position_kind.
  std::string kind = "number";

  [[nodiscard]] bool empty() const { return file.empty() && values == nullptr; }
};

/// A matrix in a file, or a borrowed one that has entries.
struct MatrixSpec {
  std::string file{};
  Mat values = nullptr;
};

/// How text tables are read. What is left out is detected.
struct TableSpec {
  bool asImage = false;  ///< -as_image
  /// -delimiter: ' ' stands for any run of blanks, and '\n' for none
  std::optional<char> delimiter{};
  std::optional<char> decimal{};           ///< -decimal
  std::optional<bool> blankIsMissing{};    ///< -blank_lines
  std::optional<std::string> dateOrder{};  ///< -date_order
  std::optional<bool> header{};            ///< -header
  /// -row. The columns that are named of the input's file are then rows too.
  std::optional<std::string> row{};
  std::optional<std::string> rowColumns{};  ///< -row_columns
};

struct Identity {};
/// gaussian:ROWS
struct RandomMatrix {
  std::int64_t rows = 0;
};
/// blur:FILE
struct Blur {
  ArraySpec kernel{};
};
/// blur:gaussian:S, or a width for each axis: [deep,] down, across
struct GaussianBlur {
  double width = 0;
  std::optional<double> across{};
  std::optional<double> deep{};
};

using OperatorSpec = std::variant<Identity, MatrixSpec, RandomMatrix, Blur, GaussianBlur>;

/// The term that ties the unknown to the data.
struct FitSpec {
  OperatorSpec forward{};                  ///< -operator
  std::optional<Shape> shape{};            ///< -shape, that of the unknown
  double ridge = 0;                        ///< -ridge
  bool masksGaps = false;                  ///< -missing
  Boundary boundary = Boundary::periodic;  ///< -boundary
  bool normalize = false;                  ///< -normalize
  std::string loss = "squares";            ///< -loss
  std::optional<double> lossScale{};       ///< -loss_scale
};

enum class Prior : std::uint8_t { wavelet, totalVariation };

/// Whether channels share their edges. `colour` also weighs hue more than brightness.
enum class Coupling : std::uint8_t { none, channels, colour };

/// The term that (χ, μ) weigh.
struct PriorSpec {
  std::optional<Prior> kind{};           ///< -prior
  std::optional<std::string> wavelet{};  ///< -wavelet
  std::optional<std::int64_t> levels{};  ///< -levels
  std::vector<double> levelWeights{};    ///< -level_weights
  double epsilon = 0;                    ///< -epsilon
  bool primalDual = false;               ///< -form
  std::string name{};  ///< -prior, for one that `Prior` does not list; `kind` goes first
  Coupling couple = Coupling::none;  ///< -couple
  MatrixSpec matrix{};               ///< of the name "matrix"
};

/// On every value of the solution.
struct BoundsSpec {
  std::optional<double> lower{};  ///< -lower
  std::optional<double> upper{};  ///< -upper
};

/// (A + B)x = z
struct EquationSpec {
  MatrixSpec a{};                 ///< -matrix_a
  MatrixSpec b{};                 ///< -matrix_b
  std::optional<double> alpha{};  ///< -alpha
  std::optional<double> beta{};   ///< -beta
  std::optional<double> rho{};    ///< -rho
};

/// A model of your own, in place of the built-in problems.
struct OwnModel {
  /// All that its results depend on, beyond the data. Stored points count only under the same name.
  std::string name{};
  /// Called once on each group of ranks, with the data on that group's communicator.
  std::function<std::shared_ptr<const Model>(const Array& data)> create{};
};

struct Grid {
  /// -chi and -mu. A sweep chooses those that are empty.
  std::vector<double> chi{};
  std::vector<double> mu{};
  std::vector<std::string> solvers{"auto"};  ///< -solver
};

/// What is kept of each point, and where.
struct OutputSpec {
  std::filesystem::path file{};                ///< -output
  bool overwrite = false;                      ///< -overwrite
  std::optional<std::int64_t> historyEvery{};  ///< -history_every
  bool reference = false;                      ///< -reference
  bool saveSolution = true;                    ///< -save_solution
  std::optional<bool> sure{};                  ///< -sure
  double saveEvery = 5;                        ///< -save_every
  double checkpointEvery = 600;                ///< -checkpoint_every
  /// For the attribute `options`; by default those that are not at their default.
  std::string description{};
};

/// `deblur` is `restore` with a blur, by default with total variation, an unknown boundary and a
/// normalised kernel.
enum class ProblemKind : std::uint8_t { denoise, restore, equation, deblur };

struct JobSpec {
  ArraySpec input{};  ///< -input, -column
  ArraySpec truth{};  ///< -truth, -truth_column
  /// -weights and -weights_column; of a signal, -x_column. A column without a file is the input's.
  ArraySpec weights{};
  ArraySpec positions{};
  TableSpec table{};
  std::optional<double> sigma{};  ///< -sigma
  bool degrade = false;           ///< -degrade
  std::int64_t seed = 0;          ///< -seed

  ProblemKind problem = ProblemKind::denoise;  ///< -problem
  FitSpec fit{};
  PriorSpec prior{};
  EquationSpec equation{};
  OwnModel model{};

  Grid grid{};
  SplitSettings split{};  ///< -split_*
  /// PETSc's options under resolvent_, ppa_ and constants_, by their names without the dash.
  std::map<std::string, std::string> innerOptions{};
  OutputSpec output{};
  BoundsSpec bounds{};

  /// -axes: a letter for each axis of the input's file, unless that states them.
  std::string axes{};
  /// -spacing: the size of a voxel along each of z, y and x that the data has.
  std::vector<double> spacing{};
  /// -missing_value: what stands for a missing sample in the input, beside NaN.
  std::vector<double> missingValues{};
  std::string score = "auto";                 ///< -score
  std::optional<std::int64_t> noiseLength{};  ///< -noise_length

  /// The options that were set by name. The defaults of `deblur` leave those alone.
  std::vector<std::string_view> named{};

  /// Sets a member as the command line would: set("chi", "0.1:10:log:5"). Throws InputError.
  void set(const std::string& option, const std::string& text);
  /// Does so for each of those options that PETSc's database has under `prefix`.
  void setFromOptions(const std::string& prefix = "");
};

/// One share of a sweep's plan.
struct Task {
  std::size_t index = 0;
  std::size_t count = 1;
};

/// How a sweep is spread. It changes no result.
struct Spreading {
  std::int64_t ranksPerJob = 1;  ///< -ranks_per_job
  /// -task: with it, the run solves that share only, and does not merge.
  std::optional<Task> task{};
};

}  // namespace cosplit
