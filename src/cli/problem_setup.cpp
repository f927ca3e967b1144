#include "cli/problem_setup.hpp"

#include <fmt/format.h>

#include "cli/data_options.hpp"
#include "cosplit/error.hpp"
#include "io/system/hash.hpp"
#include "operators/random.hpp"
#include "operators/wavelet/families.hpp"
#include "petsc/vectors.hpp"
#include "problems/gaps.hpp"
#include "problems/signal_denoising.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

constexpr std::int64_t mostLevels = 40;

const Words restoreOnly{"operator", "shape", "prior", "ridge"};
const Words waveletOnly{"wavelet", "levels", "level_weights"};
const Words variationOnly{"form", "epsilon"};
const Words equationOnly{"matrix_a", "matrix_b", "alpha", "beta", "rho"};
const Words notForEquations{"chi", "mu", "missing", "degrade", "sigma"};

// An option that would be ignored is most likely a mistake.
void refuseUnless(bool applies, const Arguments& arguments, const Words& names,
                  std::string_view needs) {
  for (const std::string& name : names) {
    if (!applies && arguments.has(name))
      throw InputError(fmt::format("-{} applies only to {}", name, needs));
  }
}

std::string problemOf(const Arguments& arguments) {
  std::string problem = arguments.choice("problem", {"denoise", "restore", "equation"});
  refuseUnless(problem == "restore", arguments, restoreOnly, "-problem restore");
  refuseUnless(problem == "equation", arguments, equationOnly, "-problem equation");
  refuseUnless(problem != "equation", arguments, notForEquations, "-problem denoise or restore");
  return problem;
}

std::string priorOf(const Arguments& arguments, const std::string& problem) {
  std::string prior = problem == "denoise" ? "tv" : "";
  if (problem == "restore") prior = arguments.choice("prior", {"wavelet", "tv"});
  refuseUnless(prior == "wavelet", arguments, waveletOnly, "-problem restore with -prior wavelet");
  refuseUnless(prior == "tv", arguments, variationOnly,
               "total variation: -problem denoise, or -prior tv");
  return prior;
}

std::string settingOf(const Array& array) {
  return fmt::format("data {} {}", toString(array.shape), hashOf(array.values));
}

std::vector<double> levelWeightsOf(const Arguments& arguments) {
  std::vector<double> weights;
  if (const auto list = arguments.find("level_weights")) {
    for (const std::string_view item : split(*list, ','))
      weights.push_back(parseNonNegative(item, "-level_weights"));
  }
  const std::int64_t levels =
      arguments.count("levels", weights.empty() ? 3 : std::ssize(weights), 1);
  if (levels > mostLevels)
    throw InputError(fmt::format("-levels is past the limit of {}", mostLevels));
  if (!weights.empty() && std::ssize(weights) != levels) {
    throw InputError(
        fmt::format("-level_weights has {} values, but -levels is {}", weights.size(), levels));
  }
  while (std::ssize(weights) < levels) weights.push_back(weights.empty() ? 1 : weights.back() / 2);
  return weights;
}

}  // namespace

std::vector<OptionGroup> problemOptions() {
  constexpr auto path = Option::Kind::path;
  return {
      {"Problem",
       {{"problem", "NAME", "denoise, restore or equation (denoise)"},
        {"chi", "VALUES", "weight of the penalty: a value, a list, or first:last:log|lin:count"},
        {"mu", "VALUES", "size up to which it is quadratic (a denoising sweep picks both)"},
        {"form", "NAME", "of total variation: primal or primal_dual (primal)"},
        {"epsilon", "E", "adds E/2 |Dx|^2 to total variation (0)"},
        {"truth", "FILE", "the clean data, for psnr; or phantom:RxC", path},
        {"sigma", "S", "deviation of the noise, for sure and -degrade (estimated)"},
        {"degrade", "", "make the data from -truth, with the operator and noise of -sigma"},
        {"seed", "N", "of that noise, and of gaussian:ROWS (0)"}}},
      {"Restoration",
       {{"operator", "A", "a matrix FILE, gaussian:ROWS, blur:FILE or blur:gaussian:S (identity)",
         path},
        {"shape", "RxC", "of the unknown (that of -truth or of the data)"},
        {"ridge", "R", "adds R/2 |x|^2, which gives a singular operator a certificate (0)"},
        {"prior", "wavelet|tv", "(wavelet)"},
        {"wavelet", "NAME", "haar, db1 to db10, sym2 to sym10 (sym3)"},
        {"levels", "N", "(3)"},
        {"level_weights", "LIST", "from the finest level (1, 1/2, 1/4 and so on)"}}},
      {"Equation (A + B)x = z",
       {{"matrix_a", "FILE", "monotone; it carries the strong monotonicity", path},
        {"matrix_b", "FILE", "monotone", path},
        {"alpha", "C", "cocoercivity of A (computed)"},
        {"beta", "C", "cocoercivity of B (computed)"},
        {"rho", "C", "strong monotonicity of A (computed)"}}}};
}

ProblemSetup::ProblemSetup(MPI_Comm comm, const Arguments& arguments)
    : problem(problemOf(arguments)),
      prior(priorOf(arguments, problem)),
      comm_(comm),
      seed_(static_cast<std::uint64_t>(arguments.count("seed", 0))),
      operator_(comm, arguments.find("operator").value_or(""), seed_) {
  settings["problem"] = notes["problem"] = problem;
  readPrior(arguments);
  readData(arguments);
  if (problem == "equation") readMatrices(arguments);
  readTruthAndShape(arguments);
}

void ProblemSetup::readPrior(const Arguments& arguments) {
  ridge_ = arguments.nonNegative("ridge", 0);
  variation_ = {arguments.nonNegative("epsilon", 0),
                arguments.choice("form", {"primal", "primal_dual"}) != "primal"};
  if (ridge_ > 0) settings["ridge"] = fmt::format("{}", ridge_);
  if (variation_.epsilon > 0) settings["epsilon"] = fmt::format("{}", variation_.epsilon);
  if (variation_.primalDual) settings["form"] = "primal_dual";
  if (problem != "restore") return;
  settings["prior"] = prior;
  settings["operator"] = operator_.setting();
  if (!operator_.description().empty()) notes["operator_description"] = operator_.description();
  if (prior != "wavelet") return;
  if (arguments.has("wavelet")) wavelet_.name = arguments.choice("wavelet", waveletNames());
  wavelet_.weights = levelWeightsOf(arguments);
  settings["wavelet"] = wavelet_.name;
  settings["level_weights"] = fmt::format("{}", fmt::join(wavelet_.weights, ","));
}

void ProblemSetup::readData(const Arguments& arguments) {
  if (arguments.flag("degrade")) {
    if (arguments.has("input"))
      throw InputError("-degrade makes the data from -truth, so leave out -input");
    notes["input_name"] = arguments.required("truth", "-degrade makes the data from it");
    degradingNoise_ = parseNonNegative(
        arguments.required("sigma", "give the noise that -degrade adds"), "-sigma");
    settings["input"] = fmt::format("degraded with -seed {}", seed_);
    return;
  }
  Input input = cli::readData(comm_, arguments, hasPenalty());
  data = std::move(input.array);
  mayHaveGaps_ = arguments.has("missing");
  settings["input"] = settingOf(data);
  notes["input_description"] = input.description;
  notes["input_name"] = arguments.required("input", "");
  if (!input.columnName.empty()) notes["input_column"] = input.columnName;
}

void ProblemSetup::readTruthAndShape(const Arguments& arguments) {
  std::optional<Shape> asked;
  if (const auto text = arguments.find("shape")) asked = parseShape(*text, "-shape");
  if (const auto text = arguments.find("truth")) {
    truth = readTruth(comm_, *text, arguments);
    settings["truth"] = settingOf(*truth);
    if (asked && asked->extents() != Shape{truth->shape.rows, truth->shape.columns}.extents()) {
      throw InputError(
          fmt::format("-truth is {}, but -shape is {}", toString(truth->shape), toString(*asked)));
    }
    asked = truth->shape;
  } else if (asked) {
    asked->channels = data.shape.channels;
  }
  if (!asked) asked = operator_.unknownFor(data.shape);
  if (!asked) throw InputError("-shape is missing; give the size of the unknown, as N or RxC");
  unknown = *asked;
  if (degradingNoise_) data.shape = operator_.dataFor(unknown);
  operator_.requireFit(unknown, data.shape);
  if (problem == "restore") settings["shape"] = toString(unknown);
}

void ProblemSetup::readMatrices(const Arguments& arguments) {
  for (const std::string name : {"matrix_a", "matrix_b"}) {
    const MatrixInput& matrix = matrices_.emplace_back(
        comm_, ArrayLocation::parse(arguments.required(name, "name its file")));
    if (matrix.rows() != data.shape.size() || matrix.columns() != data.shape.size()) {
      throw InputError(fmt::format(
          "-{} is {}, but the data is {}; it must be square, with one row for each value", name,
          matrix.shape(), toString(data.shape)));
    }
    notes["operator_description"] += (name == "matrix_a" ? "" : " and ") + matrix.description();
    settings[name] = fmt::format("data {} {}", matrix.shape(), matrix.hash());
  }
  const auto given =
      [&](const std::string& name,
          double (*parse)(std::string_view, std::string_view)) -> std::optional<double> {
    const std::optional<std::string> text = arguments.find(name);
    if (!text) return std::nullopt;
    const double value = parse(*text, "-" + name);
    settings[name] = fmt::format("{}", value);
    return value;
  };
  constants_ = {given("alpha", parseNonNegative), given("beta", parsePositive),
                given("rho", parseNonNegative)};
}

void ProblemSetup::degrade(const Forward* forward) {
  data = createArray(comm_, data.shape);
  check(forward != nullptr ? MatMult(forward->matrix, truth->values, data.values)
                           : VecCopy(truth->values, data.values));
  Random(seed_, Random::Stream::noise).addNormal(data.values, *degradingNoise_);
  notes["input_description"] =
      fmt::format("{}: {} values, made from it with the operator and noise of {:g}",
                  notes["input_name"], toString(data.shape), *degradingNoise_);
}

std::shared_ptr<const Model> ProblemSetup::build(const DenseOptions& options) {
  if (problem == "equation") {
    const std::int64_t size = ownedRange(data.values).size();
    const Matrix a = matrices_[0].assemble(size, size);
    return std::make_shared<LinearEquation>(a, matrices_[1].assemble(size, size), data.values,
                                            constants_);
  }
  std::shared_ptr<Forward> forward = operator_.create(unknown, data.shape, options);
  if (degradingNoise_) degrade(forward.get());
  if (prior == "wavelet") {
    return std::make_shared<WaveletRestoration>(fitTo(data, std::move(forward), ridge_),
                                                createWavelet(comm_, unknown, wavelet_));
  }
  if (unknown.isSignal() && !forward && ridge_ == 0 && variation_.epsilon == 0 &&
      !variation_.primalDual) {
    if (mayHaveGaps_ && hasGaps(data.values)) return std::make_shared<SignalWithGaps>(data);
    return std::make_shared<SignalDenoising>(data.values);
  }
  return std::make_shared<TotalVariation>(fitTo(data, std::move(forward), ridge_), unknown,
                                          variation_);
}

}  // namespace cosplit::cli
