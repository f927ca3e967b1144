#include "job/problem_setup.hpp"

#include <fmt/format.h>

#include <bit>

#include "cosplit/error.hpp"
#include "io/system/hash.hpp"
#include "job/options.hpp"
#include "kernels/losses/loss.hpp"
#include "operators/random.hpp"
#include "petsc/vectors.hpp"
#include "problems/equation.hpp"
#include "problems/regularised.hpp"
#include "problems/scores.hpp"
#include "problems/seam.hpp"
#include "problems/weights.hpp"

namespace cosplit {
namespace {

std::string settingOf(const Array& array) {
  return fmt::format("data {} {}", toString(array.shape), hashOf(array.values));
}

std::string nameOf(const ArraySpec& array) {
  return array.values != nullptr ? "(in memory)" : array.file;
}

std::string describePositions(const Input& positions, double medianStep) {
  const PositionKind kind = positions.positionKind;
  if (kind == PositionKind::number)
    return fmt::format("the positions {}, typically {:g} apart", positions.description, medianStep);
  double first = 0;
  double last = 0;
  check(VecMin(positions.array.values, nullptr, &first));
  check(VecMax(positions.array.values, nullptr, &last));
  const bool inDays = medianStep >= 86400;
  const double step = inDays ? medianStep / 86400 : medianStep;
  return fmt::format("the positions from {} to {}, typically {:g} {} apart",
                     formatMoment(first, kind), formatMoment(last, kind), step,
                     !inDays     ? "s"
                     : step == 1 ? "day"
                                 : "days");
}

}  // namespace

ProblemSetup::ProblemSetup(Sources& sources, const JobSpec& spec)
    : comm_(sources.comm()),
      spec_(spec),
      operator_(sources, spec.fit, static_cast<std::uint64_t>(spec.seed)) {
  if (!operator_.description().empty()) notes["operator_description"] = operator_.description();
  readData(sources);
  if (spec.problem == ProblemKind::equation) readMatrices(sources);
  readTruthAndShape(sources);
  readSampling(sources);
  if (!spec.spacing.empty()) spacing.factors = factorsOf(spec.spacing);
  if (spec.problem == ProblemKind::restore) settings["operator"] = operator_.setting();
  if (spec.problem == ProblemKind::restore || spec.model.create)
    settings["shape"] = toString(unknown);
  if (spec.model.create) {
    settings["problem"] = "own";
    settings["model"] = fmt::format("{} {}", inQuotes(spec.model.name), hashOf(spec.model.name));
  }
}

void ProblemSetup::warn(const std::string& text) {
  if (text.empty()) return;
  std::string& all = notes["warning"];
  all += (all.empty() ? "" : "\n") + text;
}

void ProblemSetup::readData(Sources& sources) {
  notes["input_name"] = nameOf(spec_.degrade ? spec_.truth : spec_.input);
  if (spec_.degrade) {
    settings["input"] = fmt::format("degraded with -seed {}", spec_.seed);
    return;
  }
  Input input = sources.input();
  data = std::move(input.array);
  settings["input"] = settingOf(data);
  notes["input_description"] = input.description;
  if (!input.columnName.empty()) notes["input_column"] = input.columnName;
}

void ProblemSetup::readTruthAndShape(Sources& sources) {
  std::optional<Shape> asked = spec_.fit.shape;
  if (asked) asked = Shape::ofVolume(asked->slices, asked->rows, asked->columns);
  if (!spec_.truth.empty()) {
    truth = sources.truth();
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
  if (spec_.degrade) data.shape = operator_.dataFor(unknown);
  if (!spec_.model.create) operator_.requireFit(unknown, data.shape);
}

void ProblemSetup::readSampling(Sources& sources) {
  const auto accept = [&](const Input& input, const std::string& name) {
    if (!hasPrior(spec_))
      throw InputError(fmt::format("-{} applies only to -problem denoise or restore", name));
    if (name == "x_column" && (!data.shape.isSignal() || spec_.problem != ProblemKind::denoise)) {
      throw InputError(fmt::format("-{} applies only to the denoising of a signal; the data is {}",
                                   name, toString(data.shape)));
    }
    if (input.array.shape != data.shape) {
      throw InputError(fmt::format("-{} has {} values, but the data {}", name,
                                   toString(input.array.shape), toString(data.shape)));
    }
    settings[name] = settingOf(input.array);
  };
  if (const std::optional<Input> given = sources.positions()) {
    accept(*given, "x_column");
    spacing = Spacing::of(given->array.values);
    notes["position_name"] = given->columnName;
    notes["position_kind"] = toString(given->positionKind);
    notes["position_description"] = describePositions(*given, spacing.median);
  }
  if (std::optional<Input> given = sources.weights()) {
    accept(*given, "weights");
    notes["weights_description"] = "the weights " + given->description;
    weights = std::move(given->array.values);
  }
}

void ProblemSetup::readMatrices(Sources& sources) {
  for (const std::string name : {"matrix_a", "matrix_b"}) {
    const bool first = matrices_.empty();
    const MatrixInput& matrix = matrices_.emplace_back(
        sources.matrix(first ? spec_.equation.a : spec_.equation.b, "-" + name));
    if (matrix.rows() != data.shape.size() || matrix.columns() != data.shape.size()) {
      throw InputError(fmt::format(
          "-{} is {}, but the data is {}; it must be square, with one row for each value", name,
          matrix.shape(), toString(data.shape)));
    }
    notes["operator_description"] += (first ? "" : " and ") + matrix.description();
    settings[name] = fmt::format("data {} {}", matrix.shape(), matrix.hash());
  }
}

void ProblemSetup::degrade(const Regularised& problem) {
  data = createArray(comm_, data.shape);
  if (problem.forward) {
    check(MatMult(problem.forward->matrix, truth->values, data.values));
  } else if (problem.blur) {
    blurReflected(*truth, problem.blur->kernel, data.values);
  } else {
    check(VecCopy(truth->values, data.values));
  }
  Random(static_cast<std::uint64_t>(spec_.seed), Random::Stream::noise)
      .addNormal(data.values, *spec_.sigma);
  notes["input_description"] =
      fmt::format("{}: {} values, made from it with the operator and noise of {:g}",
                  notes["input_name"], toString(data.shape), *spec_.sigma);
}

std::shared_ptr<const Model> ProblemSetup::buildEquation() {
  const std::int64_t size = ownedRange(data.values).size();
  const Matrix a = matrices_[0].assemble(size, size);
  const EquationSpec& given = spec_.equation;
  return std::make_shared<LinearEquation>(a, matrices_[1].assemble(size, size), data.values,
                                          EquationConstants{given.alpha, given.beta, given.rho});
}

std::shared_ptr<const Model> ProblemSetup::buildOwn() const {
  std::shared_ptr<const Model> model = spec_.model.create(data);
  if (!model)
    throw InputError(fmt::format("the model {} was not created", inQuotes(spec_.model.name)));
  return model;
}

void ProblemSetup::completeFit(Regularised& problem) {
  const FitSpec& fit = spec_.fit;
  const kernels::LossFacts& facts = kernels::lossNamed(fit.loss).facts;
  problem.loss = {fit.loss, fit.lossScale.value_or(0)};
  if (facts.scaled && !fit.lossScale) {
    // Huber's choice, which costs a twentieth of the efficiency on normal noise.
    const double noise = spec_.sigma ? *spec_.sigma : estimateNoise(observed_, weights);
    problem.loss.scale = 1.345 * noise / std::sqrt(typicalWeight(weights));
    if (!(noise > 0))
      throw InputError("-loss_scale is missing, and the data has no noise to choose it by");
    notes["loss_scale"] = fmt::format("{:.6g}", problem.loss.scale);
  }
  problem.lower = std::max(spec_.bounds.lower.value_or(-unbounded), facts.counts ? 0 : -unbounded);
  problem.upper = spec_.bounds.upper.value_or(unbounded);
  if (!problem.blur) return;
  notes["boundary"] = fit.boundary == Boundary::periodic  ? "periodic"
                      : fit.boundary == Boundary::reflect ? "reflect"
                                                          : "unknown";
  warn(operator_.warning());
  if (problem.blur->periodic && !spec_.degrade && hasSeam(observed_, problem.blur->kernel)) {
    warn(
        "the data's opposite edges do not match, but the blur is taken to be periodic, which can "
        "ruin the whole solution; add -boundary unknown");
  }
}

// The approximation has no penalty, so where it is finer than an unknown margin, nothing holds it.
WaveletOptions ProblemSetup::waveletFor(const Regularised& problem) {
  WaveletOptions options{*spec_.prior.wavelet, spec_.prior.levelWeights};
  if (spec_.fit.boundary != Boundary::unknown) return options;
  const Kernel& kernel = problem.blur->kernel;
  const auto margin = static_cast<std::uint64_t>(std::max(kernel.rows, kernel.columns) - 1);
  const std::int64_t enough = std::countr_zero(std::bit_ceil(margin));
  if (options.weights.empty())
    options.weights = halvingWeights(std::max(enough, std::ssize(WaveletOptions{}.weights)));
  if (std::ssize(options.weights) + 1 < enough) {
    warn(fmt::format(
        "with so few levels, wavelets leave the unknown margin all but free, which can ruin the "
        "whole solution; take -levels {}, or -prior tv",
        enough));
  }
  return options;
}

std::shared_ptr<const Model> ProblemSetup::build(const DenseOptions& options) {
  observed_ = {data.shape, Vector::share(data.values)};
  if (spec_.problem == ProblemKind::equation) return buildEquation();
  const PriorSpec& prior = spec_.prior;
  Regularised& problem =
      regularised_.emplace(Regularised{.data = observed_,
                                       .mayHaveGaps = spec_.fit.masksGaps || weights != nullptr,
                                       .ridge = spec_.fit.ridge,
                                       .unknown = unknown,
                                       .prior = VariationOptions{prior.epsilon, prior.primalDual},
                                       .weights = weights,
                                       .spacing = spacing.share()});
  operator_.create(problem, data.shape, options);
  if (spec_.degrade) degrade(problem);
  observed_ = weights != nullptr ? withoutWeightless(data, weights)
                                 : Array{data.shape, Vector::share(data.values)};
  if (spec_.model.create) {
    regularised_.reset();
    return buildOwn();
  }
  completeFit(problem);
  if (prior.kind == Prior::wavelet) problem.prior = waveletFor(problem);
  const Tolerances& tolerances = spec_.split.tolerances;
  return tolerances.scale == Scale::spread ? createCentredModel(problem, tolerances.relative)
                                           : createPlainModel(problem);
}

}  // namespace cosplit
