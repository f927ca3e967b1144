#include "job/data/job_data.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "cosplit/error.hpp"
#include "io/result/header.hpp"
#include "io/system/hash.hpp"
#include "io/table/encoding.hpp"
#include "job/options/codecs.hpp"
#include "job/options/options.hpp"

namespace cosplit {
namespace {

std::string settingOf(const Input& input) {
  return fmt::format("data {} {}", toString(input.shape()), input.hash());
}

std::string columnOf(const Input& input) {
  const std::vector<std::string>& names = input.facts().columnNames;
  return names.size() == 1 ? names.front() : "";
}

// Those of the columns of a table, if it has that many.
std::vector<std::string> distinctNames(const Input& input, std::int64_t count) {
  std::vector<std::string> names = input.facts().columnNames;
  if (std::ssize(names) != count || std::ranges::all_of(names, &std::string::empty)) return {};
  std::set<std::string> taken;
  for (std::size_t item = 0; item < names.size(); ++item) {
    const std::string own = names[item].empty() ? std::to_string(item) : asUtf8(names[item]);
    names[item] = own;
    // As pandas tells them apart.
    for (int copy = 1; !taken.insert(names[item]).second; ++copy)
      names[item] = fmt::format("{}.{}", own, copy);
  }
  return names;
}

std::string nameOf(const ArraySpec& array) {
  return array.values != nullptr ? shownInMemory : array.file;
}

std::string describePositions(const Input& positions, const Spacing& spacing) {
  const double medianStep = spacing.median;
  const PositionKind kind = positions.facts().positionKind;
  if (kind == PositionKind::number)
    return fmt::format("the positions {}, typically {:g} apart", positions.description(),
                       medianStep);
  double first = 0;
  double last = 0;
  check(VecMin(spacing.positions, nullptr, &first));
  check(VecMax(spacing.positions, nullptr, &last));
  const bool inDays = medianStep >= 86400;
  const double step = inDays ? medianStep / 86400 : medianStep;
  return fmt::format("the positions from {} to {}, typically {:g} {} apart",
                     formatMoment(first, kind), formatMoment(last, kind), step,
                     !inDays     ? "s"
                     : step == 1 ? "day"
                                 : "days");
}

}  // namespace

JobData::JobData(Sources& sources, const JobSpec& spec) : comm_(sources.comm()), spec_(spec) {
  if (!spec.degrade) shape = input.emplace(sources.input()).shape();
  if (!spec.truth.empty()) truth.emplace(sources.truth(input ? &*input : nullptr));
  const Input& first = input ? *input : *truth;
  if (!input && first.items() > 1)
    throw InputError(
        "-degrade makes one array, but -truth is a batch; degrade it yourself, and give it as "
        "-input");
  forward.emplace(sources, spec.fit, static_cast<std::uint64_t>(spec.seed), first);
  if (!forward->description().empty()) notes["operator_description"] = forward->description();
  if (spec.problem == ProblemKind::equation) openMatrices(sources);
  settleUnknown();
  settleSpacing(first);
  openSampling(sources);
  if (hasPrior(spec) && priorOf(spec).takesMatrix) {
    ofPrior_.emplace(sources.matrix(spec.prior.matrix, "-prior"));
    settings["prior"] = fmt::format("data {} {}", ofPrior_->shape(), ofPrior_->hashOfEntries());
  }

  if (spec.problem == ProblemKind::restore) settings["operator"] = forward->setting();
  if (spec.problem == ProblemKind::restore || spec.model.create)
    settings["shape"] = toString(unknown);
  if (items() > 1 || shape.isVolume() || unknown.isVolume()) {
    settings["axes"] = fmt::format("{}{}{}", items() > 1 ? "n" : "", shape.axes(),
                                   unknown != shape ? " from " + unknown.axes() : "");
    if (const std::vector<std::string> names = itemNames(); !names.empty())
      settings["axes"] += " with the names " + hashOf(fmt::format("{}", fmt::join(names, "\n")));
  }
  if (spec.model.create) {
    settings["problem"] = "own";
    settings["model"] = fmt::format("{} {}", inQuotes(spec.model.name), hashOf(spec.model.name));
  }
  // tifffile, for one, calls the first axis of a stack so unless it is told otherwise.
  if (spec.axes.empty() && first.facts().stack && !shape.isVolume() && shape.channels > 3) {
    warn(
        fmt::format("the file calls its {} planes channels, so each is solved on its own; if they "
                    "are slices, name all axes with -axes, as in -axes zyx",
                    shape.channels));
  }
}

void JobData::warn(const std::string& text) {
  addWarning(notes, text);
}

std::vector<std::string> JobData::itemNames() const {
  if (items() == 1 || !input->arrangement().letters.ends_with('n')) return {};
  return distinctNames(*input, static_cast<std::int64_t>(items()));
}

std::int64_t JobData::componentsOfPrior() const {
  if (ofPrior_) return PriorMatrix::componentsFor(ofPrior_->rows(), ofPrior_->columns());
  const int axes = unknown.isVolume() ? 3 : unknown.isSignal() ? 1 : 2;
  return hasPrior(spec_) ? priorOf(spec_).components(axes) : axes;
}

std::string JobData::hashOfMatrices() const {
  std::string all = forward->hashOfEntries();
  for (const MatrixInput& matrix : matrices) all += matrix.hashOfEntries();
  return all;
}

void JobData::requireItems(const Input& other, std::string_view option) const {
  if (other.items() == 1) return;
  if (other.items() != items())
    throw InputError(
        fmt::format("{} has {} items, but the data {}", option, other.items(), items()));
  const std::vector<std::string>& names = input->facts().columnNames;
  const std::vector<std::string>& theirs = other.facts().columnNames;
  if (names != theirs && std::ranges::is_permutation(names, theirs))
    throw InputError(fmt::format(
        "{} has the columns of the data in another order; put them in the same", option));
}

void JobData::settleUnknown() {
  const auto greyOf = [](const Shape& one) {
    return Shape::ofVolume(one.slices, one.rows, one.columns);
  };
  std::optional<Shape> asked = spec_.fit.shape;
  if (asked) asked = greyOf(*asked);
  if (truth) {
    requireItems(*truth, "-truth");
    if (asked && *asked != greyOf(truth->shape())) {
      throw InputError(fmt::format("-truth is {}, but -shape is {}", toString(truth->shape()),
                                   toString(*asked)));
    }
    asked = truth->shape();
  } else if (asked) {
    asked->channels = shape.channels;
  }
  if (!asked) asked = forward->unknownFor(shape);
  if (!asked) throw InputError("-shape is missing; give the size of the unknown, as N or RxC");
  unknown = *asked;
  if (spec_.degrade) shape = forward->dataFor(unknown);
  if (!spec_.model.create) forward->requireFit(unknown, shape);
}

// A file's spacing holds for the unknown only if that has its shape.
void JobData::settleSpacing(const Input& first) {
  const auto arranged = [&](const Shape& wanted) {
    return first.arrangement().named && first.shape() == wanted
               ? first.arrangement()
               : Arrangement::of(wanted, static_cast<std::int64_t>(items()));
  };
  Arrangement ofUnknown = arranged(unknown);
  if (!spec_.spacing.empty()) ofUnknown.setSpacing(spec_.spacing);
  const std::vector<double> sizes = ofUnknown.spacing();
  spacing.factors = factorsOf(sizes);
  if (!sizes.empty())
    settings["spacing"] = notes["spacing"] = fmt::format("{}", fmt::join(sizes, ","));
  if (ofUnknown.hasPartialSpacing() && hasPrior(spec_) && priorOf(spec_).usesSpacing)
    warn(
        "the file does not state the spacing along every axis, so all count as equal; give "
        "-spacing");
  const Arrangement ofData = shape == unknown ? ofUnknown : arranged(shape);
  if (ofData.named || !ofData.spacing().empty()) notes.merge(ofData.notes());
}

void JobData::openSampling(Sources& sources) {
  const auto accept = [&](const Input& other, const std::string& name) {
    if (!hasPrior(spec_))
      throw InputError(fmt::format("-{} applies only to -problem denoise or restore", name));
    if (name == "x_column" && (!shape.isSeries() || spec_.problem != ProblemKind::denoise)) {
      throw InputError(fmt::format("-{} applies only to the denoising of a signal; the data is {}",
                                   name, toString(shape)));
    }
    if (other.shape() != (name == "x_column" ? Shape{shape.pixels()} : shape)) {
      throw InputError(fmt::format("-{} has {} values, but the data {}", name,
                                   toString(other.shape()), toString(shape)));
    }
    requireItems(other, "-" + name);
  };
  positions_ = sources.positions();
  if (positions_) accept(*positions_, "x_column");
  if (positions_ && positions_->items() > 1) throw InputError("all items share one -x_column");
  weights = sources.weights(input ? *input : *truth);
  if (weights) accept(*weights, "weights");
}

void JobData::openMatrices(Sources& sources) {
  for (const std::string name : {"matrix_a", "matrix_b"}) {
    const bool first = matrices.empty();
    const MatrixInput& matrix = matrices.emplace_back(
        sources.matrix(first ? spec_.equation.a : spec_.equation.b, "-" + name));
    if (matrix.rows() != shape.size() || matrix.columns() != shape.size()) {
      throw InputError(fmt::format(
          "-{} is {}, but the data is {}; it must be square, with one row for each value", name,
          matrix.shape(), toString(shape)));
    }
    notes["operator_description"] += (first ? "" : " and ") + matrix.description();
    settings[name] = fmt::format("data {} {}", matrix.shape(), matrix.hash());
  }
}

void JobData::load(bool hashing) {
  const auto take = [&](std::optional<Input>& one, const char* name) {
    if (!one) return;
    one->load(hashing);
    settings[name] = settingOf(*one);
    if (!one->facts().warning.empty()) warn(one->name() + ": " + one->facts().warning);
    const std::optional<SuspectedFill>& fill = one->suspectedFill();
    if (!fill || &one == &positions_) return;
    warn(fmt::format("{}: {}; if it marks missing samples, {}", one->name(), fill->finding,
                     &one == &input && spec_.problem != ProblemKind::equation
                         ? fmt::format("add -missing_value {} and -missing mask", fill->value)
                         : "correct them"));
  };
  take(input, "input");
  take(truth, "truth");
  take(positions_, "x_column");
  take(weights, "weights");
  if (ofPrior_) {
    priorMatrix = std::make_shared<PriorMatrix>(
        comm_, ofPrior_->rows(), ofPrior_->columns(),
        [&](std::int64_t rows, std::int64_t columns) { return ofPrior_->assemble(rows, columns); });
  }

  notes.merge((input ? input : truth)->facts().look.notes());
  notes["input_name"] = nameOf(input ? spec_.input : spec_.truth);
  if (input) {
    notes["input_description"] = input->description();
    if (!columnOf(*input).empty()) notes["input_column"] = columnOf(*input);
    if (items() == 1 && shape.isSeries() && shape.channels > 1) {
      const std::vector<std::string> names = distinctNames(*input, shape.channels);
      if (!names.empty()) notes["channel_names"] = fmt::format("{}", fmt::join(names, "\n"));
    }
  } else {
    settings["input"] = fmt::format("degraded with -seed {}", spec_.seed);
    notes["input_description"] =
        fmt::format("{}: {} values, made from it with the operator and noise of {:g}",
                    notes["input_name"], toString(shape), *spec_.sigma);
  }
  if (positions_) {
    spacing = Spacing::of(positions_->item().values).forChannelsOf(shape);
    notes["position_name"] = columnOf(*positions_);
    notes["position_kind"] = toString(positions_->facts().positionKind);
    notes["position_description"] = describePositions(*positions_, spacing);
  }
  if (weights) notes["weights_description"] = "the weights " + weights->description();
}

}  // namespace cosplit
