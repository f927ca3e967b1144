#include "job/options/options.hpp"

#include <fmt/format.h>

#include "cosplit/error.hpp"
#include "io/arrangement.hpp"
#include "io/table/rows.hpp"
#include "job/options/codecs.hpp"
#include "kernels/losses/loss.hpp"
#include "operators/wavelet/families.hpp"
#include "petsc/options.hpp"
#include "problems/scores/score.hpp"
#include "solver/split_options.hpp"

namespace cosplit {
namespace {

using J = JobSpec;
using enum Recorded;

constexpr Domain builtIn{[](const J& spec) { return !spec.model.create; }, "the built-in problems"};
constexpr Domain restoration{[](const J& spec) { return spec.problem == ProblemKind::restore; },
                             "-problem restore"};
constexpr Domain shaped{
    [](const J& spec) { return restoration.contains(spec) || spec.model.create; },
    restoration.description};
constexpr Domain equation{[](const J& spec) { return spec.problem == ProblemKind::equation; },
                          "-problem equation"};
constexpr Domain penalised{[](const J& spec) { return spec.problem != ProblemKind::equation; },
                           "-problem denoise or restore"};
constexpr Domain denoising{
    [](const J& spec) { return !spec.model.create && spec.problem == ProblemKind::denoise; },
    "-problem denoise"};
constexpr Domain regularised{hasPrior, penalised.description};
constexpr Domain blurred{[](const J& spec) {
                           return std::holds_alternative<Blur>(spec.fit.forward) ||
                                  std::holds_alternative<GaussianBlur>(spec.fit.forward);
                         },
                         "-operator blur:FILE or blur:gaussian:S"};
constexpr Domain scaledLoss{[](const J& spec) { return spec.fit.loss == "huber"; }, "-loss huber"};
constexpr Domain positioned{[](const J& spec) { return spec.positions.column.has_value(); },
                            "-x_column"};
constexpr Domain ofPrior{hasPrior, penalised.description, true};

std::optional<std::size_t> pathInPrior(std::string_view text) {
  const std::size_t colon = text.find(':');
  return colon != text.npos ? std::optional(colon + 1) : std::nullopt;
}

Option<JobSpec> priorOption() {
  static const auto names = [] {
    std::vector<std::string> all;
    for (const PriorType& type : priorTypes())
      all.push_back(std::string(type.name) + (type.takesMatrix ? ":FILE" : ""));
    return all;
  }();
  static const std::string meaning =
      fmt::format("what is penalised: {} (tv, but wavelet for restore)", fmt::join(names, ", "));
  const auto set = [](J& spec, std::string_view text, std::string_view option) {
    const std::size_t path = pathInPrior(text).value_or(text.size());
    const bool hasFile =
        path < text.size() && std::ranges::count(names, lowered(text.substr(0, path)) + "FILE") > 0;
    select(spec.prior, typeOf({.name = hasFile ? lowered(text.substr(0, path - 1))
                                               : parseChoice(text, option, names)}));
    spec.prior.matrix = {std::string(text.substr(path))};
  };
  const auto show = [](const J& spec) {
    const std::string name(spec.prior.kind ? typeOf(spec.prior).name : spec.prior.name);
    const std::string file = codec::matrix().show(spec.prior.matrix);
    return file.empty() ? name : name + ':' + file;
  };
  return {"prior", "NAME", meaning, unlessDefault, set, show};
}

// The job records files by their content, and seeds with what they make.

JobOptionGroup dataOptions() {
  return {
      "Data",
      {{declare<J, &J::input, &ArraySpec::file>(
            "input", "FILE[:/dataset]", codec::text(), never,
            "the data z: text, NumPy, HDF5, netCDF, .mat, PNG, TIFF, JPEG, NIfTI; s_*.png"),
        {},
        wholePath},
       {declare<J, &J::axes>("axes", "LETTERS", Codec<std::string>{parseAxes, codec::text().show},
                             never,
                             "of -input: zyx is a volume, yxc has channels, nyx separate images, "
                             "xn separate columns")},
       {declare<J, &J::spacing>("spacing", "LIST", codec::listOf(parsePositive), never,
                                "the size of a voxel along z, y and x (the file's, or all equal)"),
        regularised},
       {declare<J, &J::weights, &ArraySpec::file>(
            "weights", "FILE[:/dataset]", codec::text(), never,
            "a weight of 0 or more for each value of the data"),
        regularised, wholePath},
       {declare<J, &J::fit, &FitSpec::masksGaps>(
            "missing", "mask|error", codec::choice<bool>({{"error", false}, {"mask", true}}), never,
            "mask: NaN and empty cells drop out, and are filled in"),
        penalised},
       {declare<J, &J::missingValues>("missing_value", "LIST", codec::listOf(parseReal), never,
                                      "values of -input that count as NaN, as -9999 may")}}};
}

JobOptionGroup tableOptions() {
  return {
      "Tables",
      {{declare<J, &J::input, &ArraySpec::column>("column", "NAME|N", codec::text(), never,
                                                  "the column of a table; N counts from 1")},
       {declare<J, &J::table, &TableSpec::row>(
           "row", "NAME|N", codec::text(), never,
           "take a row as the signal: its label, or its number among those of data")},
       {declare<J, &J::table, &TableSpec::rowColumns>(
           "row_columns", "FIRST:LAST", codec::text(), never,
           "the columns of that row which are samples, by name or number; :2 takes every second "
           "(detected)")},
       {declare<J, &J::table, &TableSpec::header>(
           "header", "true|false", codec::flag(), never,
           "whether the first row of -input is names (detected)")},
       {declare<J, &J::positions, &ArraySpec::column>(
            "x_column", "NAME|N", codec::text(), never,
            "where a signal's samples lie: numbers, dates or times"),
        denoising},
       {declare<J, &J::table, &TableSpec::dateOrder>(
            "date_order", "dmy|mdy|ymd|none",
            codec::choice<std::string>(
                {{"dmy", "dmy"}, {"mdy", "mdy"}, {"ymd", "ymd"}, {"none", "none"}}),
            never, "of those dates; none: they are numbers (detected)"),
        positioned},
       {declare<J, &J::weights, &ArraySpec::column>("weights_column", "NAME|N", codec::text(),
                                                    never,
                                                    "the column of -weights, or else of -input"),
        regularised},
       {declare<J, &J::truth, &ArraySpec::column>("truth_column", "NAME|N", codec::text(), never,
                                                  "the column of -truth")},

       {declare<J, &J::table, &TableSpec::asImage>(
           "as_image", "", codec::flag(), never,
           "read all numeric columns of a table as an image")},
       {declare<J, &J::table, &TableSpec::delimiter>(
           "delimiter", "NAME",
           codec::character({{"comma", ','},
                             {"semicolon", ';'},
                             {"tab", '\t'},
                             {"bar", '|'},
                             {"space", table::blanks},
                             {"none", table::noDelimiter}}),
           never, "comma, semicolon, tab, bar, space or none (detected)")},
       {declare<J, &J::table, &TableSpec::decimal>(
           "decimal", "point|comma", codec::character({{"point", '.'}, {"comma", ','}}), never,
           "the decimal mark (detected)")},
       {declare<J, &J::table, &TableSpec::blankIsMissing>(
           "blank_lines", "skip|missing", codec::choice<bool>({{"skip", false}, {"missing", true}}),
           never, "what a blank row among the values means")}}};
}

JobOptionGroup problemOptions() {
  const auto kinds = codec::choice<ProblemKind>({{"denoise", ProblemKind::denoise},
                                                 {"restore", ProblemKind::restore},
                                                 {"equation", ProblemKind::equation},
                                                 {"deblur", ProblemKind::deblur}});
  std::vector<std::pair<std::string, std::string>> losses;
  for (const kernels::Loss* loss : kernels::losses())
    losses.emplace_back(loss->facts.name, loss->facts.name);
  std::vector<std::pair<std::string, std::string>> scores;
  for (const std::string_view name : scoreNames) scores.emplace_back(name, name);
  return {
      "Problem",
      {{declare<J, &J::problem>("problem", "NAME", kinds, always,
                                "denoise, deblur, restore or equation"),
        builtIn},
       {declare<J, &J::grid, &Grid::chi>(
            "chi", "VALUES", codec::axis(), never,
            "weight of the penalty; in a sweep a list, or first:last:log|lin:count"),
        penalised},
       {declare<J, &J::grid, &Grid::mu>(
            "mu", "VALUES", codec::axis(), never,
            "size up to which it is quadratic, or 0 (cosplit chooses what is left out)"),
        penalised},
       {declare<J, &J::fit, &FitSpec::loss>(
            "loss", "NAME", codec::choice(losses), unlessDefault,
            "squares; huber or l1 against outliers; poisson for counts"),
        regularised},
       {declare<J, &J::fit, &FitSpec::lossScale>(
            "loss_scale", "D", codec::positive(), unlessDefault,
            "where huber turns linear (1.345 times the noise)"),
        scaledLoss},
       {declare<J, &J::bounds, &BoundsSpec::lower>("lower", "L", codec::real(), unlessDefault,
                                                   "no value of the solution lies under it"),
        regularised},
       {declare<J, &J::bounds, &BoundsSpec::upper>("upper", "U", codec::real(), unlessDefault,
                                                   "nor above this"),
        regularised},
       {declare<J, &J::prior, &PriorSpec::couple>(
            "couple", "NAME",
            codec::choice<Coupling>({{"none", Coupling::none},
                                     {"channels", Coupling::channels},
                                     {"colour", Coupling::colour},
                                     {"color", Coupling::colour}}),
            unlessDefault, "whether channels share their edges: none, channels or colour"),
        ofPrior},
       {declare<J, &J::prior, &PriorSpec::primalDual>(
            "form", "NAME", codec::choice<bool>({{"primal", false}, {"primal_dual", true}}),
            unlessDefault, "of total variation: primal or primal_dual"),
        ofPrior},
       {declare<J, &J::prior, &PriorSpec::epsilon>("epsilon", "E", codec::nonNegative(),
                                                   unlessDefault,
                                                   "adds E/2 |Dx|^2 to total variation"),
        ofPrior},
       {declare<J, &J::truth, &ArraySpec::file>("truth", "FILE", codec::text(), never,
                                                "the clean data, for psnr; or phantom:[Sx]RxC"),
        {},
        pathInTruth},
       {declare<J, &J::sigma>("sigma", "S", codec::nonNegative(), unlessDefault,
                              "deviation of the noise, for sure and -degrade (estimated)"),
        penalised},
       {declare<J, &J::score>("score", "NAME", codec::choice(scores), never,
                              "what chooses chi and mu: held_out, sure, whiteness or psnr")},
       {declare<J, &J::noiseLength>(
            "noise_length", "H", codec::count(1), unlessDefault,
            "the lag at which the noise is no longer correlated (estimated)"),
        regularised},
       {declare<J, &J::degrade>("degrade", "", codec::flag(), never,
                                "make the data from -truth, with the operator and noise of -sigma"),
        penalised},
       {declare<J, &J::seed>("seed", "N", codec::count(), never,
                             "of that noise, and of gaussian:ROWS")}}};
}

JobOptionGroup restorationOptions() {
  std::vector<std::pair<std::string, std::string>> families;
  for (const std::string& name : waveletNames()) families.emplace_back(name, name);
  return {"Restoration",
          {{declare<J, &J::fit, &FitSpec::forward>(
                "operator", "A", codec::forward(), never,
                "of restore: a matrix FILE, gaussian:ROWS, blur:FILE or blur:gaussian:S[,S2[,S3]]"),
            restoration, pathInOperator},
           {declare<J, &J::fit, &FitSpec::boundary>(
                "boundary", "NAME",
                codec::choice<Boundary>({{"periodic", Boundary::periodic},
                                         {"reflect", Boundary::reflect},
                                         {"unknown", Boundary::unknown}}),
                unlessDefault, "of a blur: unknown for real data, reflect or periodic"),
            blurred},
           {declare<J, &J::fit, &FitSpec::normalize>("normalize", "", codec::flag(), unlessDefault,
                                                     "divide the blur's kernel by its sum"),
            blurred},
           {declare<J, &J::fit, &FitSpec::shape>("shape", "[Sx]RxC", codec::shape(), never,
                                                 "of the unknown (that of -truth or of the data)"),
            shaped},
           {declare<J, &J::fit, &FitSpec::ridge>(
                "ridge", "R", codec::nonNegative(), unlessDefault,
                "adds R/2 |x|^2, which gives a singular operator a certificate"),
            restoration},
           {priorOption(), regularised, pathInPrior},
           {declare<J, &J::prior, &PriorSpec::wavelet>("wavelet", "NAME", codec::choice(families),
                                                       unlessDefault,
                                                       "haar, db1 to db10, sym2 to sym10 (sym3)"),
            ofPrior},
           {declare<J, &J::prior, &PriorSpec::levels>("levels", "N", codec::count(1), never,
                                                      "(3, or as many as span an unknown margin)"),
            ofPrior},
           {declare<J, &J::prior, &PriorSpec::levelWeights>(
                "level_weights", "LIST", codec::listOf(parseNonNegative), unlessDefault,
                "from the finest level (1, 1/2, 1/4 and so on)"),
            ofPrior}}};
}

JobOptionGroup equationOptions() {
  using E = EquationSpec;
  return {"Equation (A + B)x = z",
          {{declare<J, &J::equation, &E::a>("matrix_a", "FILE", codec::matrix(), never,
                                            "monotone; it carries the strong monotonicity"),
            equation, wholePath},
           {declare<J, &J::equation, &E::b>("matrix_b", "FILE", codec::matrix(), never, "monotone"),
            equation, wholePath},
           {declare<J, &J::equation, &E::alpha>("alpha", "C", codec::nonNegative(), unlessDefault,
                                                "cocoercivity of A (computed)"),
            equation},
           {declare<J, &J::equation, &E::beta>("beta", "C", codec::positive(), unlessDefault,
                                               "cocoercivity of B (computed)"),
            equation},
           {declare<J, &J::equation, &E::rho>("rho", "C", codec::nonNegative(), unlessDefault,
                                              "strong monotonicity of A (computed)"),
            equation}}};
}

JobOptionGroup solverOptions() {
  JobOptionGroup group{
      "Solver",
      {{declare<J, &J::grid, &Grid::solvers>(
          "solver", "LIST", codec::nameList(), never,
          "ea, fbs, fbs2, fbs3, prs, drs, lprs, ppa, fista, pdhg, direct, admm, dys, all")}}};
  for (const Option<SplitSettings>& own : splitOptions()) {
    group.options.push_back({{own.name, own.value, own.meaning, own.recorded,
                              [&own](J& spec, std::string_view text, std::string_view name) {
                                own.set(spec.split, text, name);
                              },
                              [&own](const J& spec) { return own.show(spec.split); }}});
  }
  return group;
}

JobOptionGroup outputOptions() {
  using O = OutputSpec;
  return {"Output",
          {{declare<J, &J::output, &O::file>(
                "output", "FILE", codec::path(), never,
                "the result file; the same job goes on from what is there"),
            {},
            wholePath},
           {declare<J, &J::output, &O::overwrite>("overwrite", "", codec::flag(), never,
                                                  "replace what is there")},
           {declare<J, &J::output, &O::historyEvery>(
               "history_every", "K", codec::count(), unlessDefault,
               "record every Kth iteration, or none with 0 (ever sparser)")},
           {declare<J, &J::output, &O::reference>(
               "reference", "", codec::flag(), always,
               "also find the exact solution, and record the true error")},
           {declare<J, &J::output, &O::saveSolution>("save_solution", "", codec::flag(), always,
                                                     "store every solution")},
           {declare<J, &J::output, &O::sure>(
               "sure", "", codec::flag(), never,
               "score denoising without the truth (in sweeps, and with -sigma)")},
           {declare<J, &J::output, &O::saveEvery>("save_every", "SECONDS", codec::nonNegative(),
                                                  never, "between saves of finished points")},
           {declare<J, &J::output, &O::checkpointEvery>("checkpoint_every", "SECONDS",
                                                        codec::nonNegative(), never,
                                                        "between saves of a solve under way")}}};
}

}  // namespace

std::optional<std::size_t> wholePath(std::string_view /*value*/) {
  return 0;
}

const std::vector<JobOptionGroup>& jobOptions() {
  static const std::vector<JobOptionGroup> groups{
      dataOptions(),     tableOptions(),  problemOptions(), restorationOptions(),
      equationOptions(), solverOptions(), outputOptions()};
  return groups;
}

void forEachJobOption(const std::function<void(const JobOption&)>& visit) {
  for (const JobOptionGroup& group : jobOptions())
    std::ranges::for_each(group.options, std::cref(visit));
}

std::vector<std::pair<std::string, Path>> filesOf(const JobSpec& spec) {
  std::vector<std::pair<std::string, Path>> files;
  forEachJobOption([&](const JobOption& known) {
    if (known.findPath == nullptr || known.option.name == "output") return;
    const std::string value = known.option.show(spec);
    const std::optional<std::size_t> start = known.findPath(value);
    if (start && !value.empty() && !value.ends_with(shownInMemory))
      files.emplace_back(known.option.name, ArrayLocation::parse(value.substr(*start)).path);
  });
  return files;
}

bool isForInnerSolver(std::string_view name) {
  return name.starts_with("resolvent_") || name.starts_with("constants_") ||
         name.starts_with("ppa_");
}

bool hasPrior(const JobSpec& spec) {
  return builtIn.contains(spec) && penalised.contains(spec);
}

bool solvesDirectly(const JobSpec& spec) {
  return !spec.output.reference && !spec.split.step && spec.output.historyEvery.value_or(0) == 0 &&
         !spec.split.tolerances.maxIterations &&
         std::ranges::all_of(spec.grid.solvers,
                             [](auto& name) { return name == "auto" || name == "direct"; });
}

const PriorType& priorOf(const JobSpec& spec) {
  return typeOf(spec.prior, spec.problem);
}

void JobSpec::set(const std::string& option, const std::string& text) {
  if (isForInnerSolver(option)) {
    innerOptions[option] = text;
    return;
  }
  for (const JobOptionGroup& group : jobOptions()) {
    for (const JobOption& known : group.options) {
      if (known.option.name == option) return known.set(*this, text, "-" + option);
    }
  }
  std::vector<std::string> names;
  forEachJobOption([&](const JobOption& known) { names.emplace_back(known.option.name); });
  throw InputError(fmt::format("unknown option {}; did you mean -{}?", inQuotes("-" + option),
                               nearest(option, names)));
}

void JobSpec::setFromOptions(const std::string& prefix) {
  if (helpIsAsked()) {
    std::string text = "Options of a cosplit job:\n";
    forEachJobOption([&](const JobOption& known) { text += known.option.helpLine(prefix); });
    check(PetscPrintf(PETSC_COMM_WORLD, "%s", text.c_str()));
  }
  forEachJobOption([&](const JobOption& known) {
    const std::string name = prefix + std::string(known.option.name);
    if (const auto text = findOption(name)) known.set(*this, *text, "-" + name);
  });
  for (const std::string& name : optionsUnder(prefix)) {
    if (isForInnerSolver(name.substr(prefix.size())))
      innerOptions[name.substr(prefix.size())] = findOption(name).value_or("");
  }
}

}  // namespace cosplit
