#include "job/options/validation.hpp"

#include <fmt/format.h>

#include <cmath>

#include "cosplit/error.hpp"
#include "cosplit/method.hpp"
#include "io/system/process.hpp"
#include "job/options/options.hpp"
#include "problems/models/limits.hpp"

namespace cosplit {
namespace {

// A value that was set in the program gets the checks of one that was typed.
void checkOptions(const JobSpec& spec) {
  JobSpec scratch;
  forEachJobOption([&](const JobOption& known) {
    const auto& [option, domain, findPath] = known;
    if (option.isDefault(spec)) return;
    const std::string name = fmt::format("-{}", option.name);
    if (domain.contains != nullptr && !domain.contains(spec))
      throw InputError(fmt::format("{} applies only to {}", name, domain.description));
    const auto takesIt = [&known](const PriorType& type) {
      return std::ranges::count(type.options, known.option.name) > 0;
    };
    if (domain.ofPrior && !takesIt(priorOf(spec)))
      throw InputError(fmt::format("{} applies only to -prior {}", name,
                                   std::ranges::find_if(priorTypes(), takesIt)->name));
    option.set(scratch, option.show(spec), name);
  });
}

void checkTable(const JobSpec& spec) {
  if (spec.input.column && spec.table.asImage)
    throw InputError("give -column or -as_image, not both");
  if (spec.table.row && (spec.input.column || spec.table.asImage))
    throw InputError(
        fmt::format("give -row or {}, not both", spec.input.column ? "-column" : "-as_image"));
  if (spec.table.rowColumns && !spec.table.row) throw InputError("-row_columns needs -row");
  if ((spec.table.row || spec.table.header) && spec.input.file.empty())
    throw InputError("-row and -header need -input to be the file of a table");
  const bool sharesInput = (spec.weights.empty() && spec.weights.column) ||
                           (spec.positions.empty() && spec.positions.column);
  if (sharesInput && (spec.input.file.empty() || spec.table.asImage))
    throw InputError("-x_column and -weights_column need -input to be a table with a signal");
}

void checkSources(const JobSpec& spec) {
  if (!spec.missingValues.empty() && spec.degrade)
    throw InputError("-missing_value is for -input, and -degrade has none");
  const ArraySpec& data = spec.degrade ? spec.truth : spec.input;
  if (!spec.axes.empty() && data.values != nullptr && data.extents.empty())
    throw InputError("-axes is for a file, or for values in memory that have extents");
  if (spec.spacing.size() > 1 &&
      std::ranges::max(spec.spacing) > 1e12 * std::ranges::min(spec.spacing))
    throw InputError("the values of -spacing lie more than 1e12 times apart; check their units");
  if (spec.model.create && trimmed(spec.model.name).empty())
    throw InputError("a model of your own needs a name, by which its stored points are known");
  if (!spec.degrade) {
    if (spec.input.empty()) throw InputError("-input is missing; name the file of the data");
    return;
  }
  if (!spec.input.empty())
    throw InputError("-degrade makes the data from -truth, so leave out -input");
  if (spec.truth.empty()) throw InputError("-truth is missing; -degrade makes the data from it");
  if (!spec.sigma) throw InputError("-sigma is missing; give the noise that -degrade adds");
}

void checkGrid(const JobSpec& spec, Purpose purpose) {
  const Grid& grid = spec.grid;
  if (purpose == Purpose::solve && (grid.chi.size() > 1 || grid.mu.size() > 1)) {
    throw InputError(fmt::format("solve takes one value of -{}; use cosplit sweep for several",
                                 grid.chi.size() > 1 ? "chi" : "mu"));
  }
  if (grid.solvers.empty()) throw InputError("-solver needs at least one solver, or auto");
  for (const std::string& name : grid.solvers) {
    if (name != "auto" && name != "all") findMethod(name);
  }
  if (!hasPrior(spec)) return;
  for (const double mu : grid.mu) validate(Penalty{0, mu});
  for (const double chi : grid.chi) validate(Penalty{chi, std::max(1.0, chi)});
}

void checkBounds(const BoundsSpec& bounds) {
  constexpr double largest = 1e120;
  if (std::abs(bounds.lower.value_or(0)) > largest || std::abs(bounds.upper.value_or(0)) > largest)
    throw InputError(
        fmt::format("a bound must lie within {:g} of 0; leave it out for none", largest));
  if (bounds.lower && bounds.upper && *bounds.lower > *bounds.upper) {
    throw InputError(fmt::format("-lower {} lies above -upper {}", *bounds.lower, *bounds.upper));
  }
}

void turnIntoRestoration(JobSpec& spec) {
  const auto isNamed = [&](std::string_view name) {
    return std::ranges::count(spec.named, name) > 0;
  };
  OperatorSpec& forward = spec.fit.forward;
  if (const auto* matrix = std::get_if<MatrixSpec>(&forward); matrix && !matrix->file.empty())
    forward = Blur{{.file = matrix->file}};
  if (!std::holds_alternative<Blur>(forward) && !std::holds_alternative<GaussianBlur>(forward))
    throw InputError("-problem deblur needs a kernel; give -operator blur:FILE or blur:gaussian:S");
  spec.problem = ProblemKind::restore;
  if (spec.fit.boundary == Boundary::periodic && !isNamed("boundary"))
    spec.fit.boundary = Boundary::unknown;
  if (!isNamed("normalize")) spec.fit.normalize = true;
  if (!spec.prior.kind && spec.prior.name.empty()) spec.prior.kind = Prior::totalVariation;
}

// A stored job knows a restoration by the name of its prior, and the usual denoising by none.
void completePrior(JobSpec& spec) {
  const PriorType& type = priorOf(spec);
  select(spec.prior, type);
  if (type.defaultOf == ProblemKind::denoise && spec.problem == ProblemKind::denoise)
    spec.prior.kind.reset();
  if (type.complete != nullptr) type.complete(spec.prior, spec.fit.boundary);
}

}  // namespace

JobSpec validated(JobSpec spec, Purpose purpose) {
  if (spec.problem == ProblemKind::deblur) turnIntoRestoration(spec);
  checkOptions(spec);
  checkGrid(spec, purpose);
  checkTable(spec);
  checkSources(spec);
  checkBounds(spec.bounds);
  spec.fit.loss = lowered(spec.fit.loss);
  spec.score = lowered(spec.score);
  spec.axes = lowered(spec.axes);
  if (spec.output.description.empty()) spec.output.description = describe(spec);
  if (hasPrior(spec)) completePrior(spec);
  // An equation has no spread, so the two scales are the same job.
  if (spec.problem == ProblemKind::equation) spec.split.tolerances.scale = Scale::spread;
  return spec;
}

Settings settingsOf(const JobSpec& spec) {
  Settings settings;
  forEachJobOption([&](const JobOption& known) {
    const Option<JobSpec>& option = known.option;
    if (option.recorded == Recorded::always ||
        (option.recorded == Recorded::unlessDefault && !option.isDefault(spec)))
      settings.emplace(option.name, option.show(spec));
  });
  for (const auto& [name, value] : spec.innerOptions) {
    const auto has = [&key = name](const char* part) {
      return key.find(part) != std::string::npos;
    };
    if (!has("monitor") && !has("view") && !has("reason")) settings[name] = inQuotes(value);
  }
  return settings;
}

std::string describe(const JobSpec& spec) {
  Words words;
  forEachJobOption([&](const JobOption& known) {
    if (known.option.isDefault(spec) || known.option.name == "overwrite") return;
    words.insert(words.end(), {fmt::format("-{}", known.option.name), known.option.show(spec)});
  });
  for (const auto& [name, value] : spec.innerOptions) {
    words.push_back("-" + name);
    if (!value.empty()) words.push_back(value);
  }
  return shellQuoted(words);
}

}  // namespace cosplit
