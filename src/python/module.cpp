// cosplit._core, which _core.pyi describes. The package has the docstrings.
#include <fmt/format.h>
#include <pybind11/stl.h>

#include <numeric>

#include "cosplit/job.hpp"
#include "job/changes.hpp"
#include "job/fit.hpp"
#include "job/options/options.hpp"
#include "job/stored_job.hpp"
#include "petsc/gather.hpp"
#include "petsc/interrupt.hpp"
#include "python/request.hpp"
#include "store/timeline.hpp"
#include "store/verdict.hpp"
#include "sweep/grid.hpp"
#include "text/amounts.hpp"
#include "theory/table.hpp"

namespace cosplit::python {
namespace {

py::list listOf(const std::vector<std::string>& texts) {
  py::list list;
  for (const std::string& text : texts) list.append(textOf(text));
  return list;
}

// Replaces the entries that this rank has of each item by those in `wanted`.
void fetch(MPI_Comm comm, Fit& found, Range wanted) {
  if (!anyOver(comm, wanted != found.owned)) return;
  std::vector<PetscInt> places(count(wanted));
  std::iota(places.begin(), places.end(), static_cast<PetscInt>(wanted.begin));
  const Gather gather(comm, found.owned.size(), places);
  kernels::Buffer values = kernels::allocateFromHeap(found.items.size() * count(wanted));
  for (std::size_t item = 0; item < found.items.size(); ++item)
    gather.fetch(found.valuesOf(item).data(), values.get() + item * count(wanted));
  found.values = std::move(values);
  found.owned = wanted;
}

py::tuple tupleOf(const Fit::Item& item) {
  const auto& [point, record, history] = item;
  std::vector<double> table;
  for (const Progress& now : history) {
    table.insert(table.end(), {static_cast<double>(now.iteration), now.residual, now.objective,
                               now.errorBound, now.error, now.bound});
  }
  return py::make_tuple(point.chi, point.mu, record.solverUsed, toString(record.reason),
                        converged(record.reason), record.iterations, record.errorBound,
                        record.objective, record.objectiveBound, record.seconds, record.psnr,
                        record.sure, record.whiteness, copyToArray(table), record.heldOut);
}

py::tuple fitOf(py::handle given, py::handle progress) {
  Call call;
  const Request request(call, given);
  Fit found;
  Arrangement axes;
  bool local = false;
  std::optional<Timeline> timeline;
  call.run(request.comm, [&] {
    found = fit(request.comm, request.spec, call.throttled(progress));
    axes = arrangementOfSolutions(found.header);
    const Shape& shape = found.header.contents.solutionShape;
    const std::int64_t size = shape.size();
    if (shape.isSeries()) {
      timeline = Timeline::of(
          found.header.notes,
          found.positions != nullptr ? whole(found.positions) : std::vector<double>(), shape);
    }
    local = request.distributed && axes.items() == 1 && std::ranges::is_sorted(axes.orderFor());
    if (!local) return fetch(request.comm, found, {0, size});
    if (size == sizeOf(request.spec.input.values))
      fetch(request.comm, found, ownedRange(request.spec.input.values));
  });

  const py::object values =
      toArray(std::move(found.values), found.items.size() * count(found.owned));
  py::list items;
  for (const Fit::Item& item : found.items) items.append(tupleOf(item));
  py::dict notes;
  for (const char* name : {"constants", "caution", "hint", "noise", "score_reason"}) {
    if (found.header.notes.contains(name)) notes[name] = textOf(found.header.notes.at(name));
  }
  if (found.header.choosesPoint()) notes["score"] = toString(found.header.contents.score);
  py::object series = py::none();
  if (timeline) {
    series =
        py::make_tuple(listOf(found.header.itemNames), timeline->samples, timeline->channels.size(),
                       copyToArray(timeline->positions), timeline->inUnits(1));
  }
  return py::make_tuple(values, local, axes.extents, axes.orderFor(),
                        found.header.inputShape == found.header.contents.solutionShape, items,
                        notes, listOf(found.warnings), series);
}

py::list changeTables(py::handle given, py::handle solutions, const std::vector<double>& mus,
                      double least) {
  Call call;
  const Request request(call, given);
  const ArrayView<double> values(solutions);
  std::vector<Sheet> sheets;
  call.run(MPI_COMM_SELF, [&] {
    sheets = changesOf(request.spec, {values.data(), static_cast<std::size_t>(values.size())}, mus,
                       least);
  });
  py::list tables;
  for (const Sheet& sheet : sheets) {
    const py::dict table;
    for (const Sheet::Column& column : sheet.columns)
      table[column.name.c_str()] = py::cast(column.values);
    tables.append(table);
  }
  return tables;
}

py::tuple sweepOf(py::handle given, py::handle progress, std::int64_t ranksPerJob,
                  std::optional<std::pair<std::size_t, std::size_t>> task) {
  Call call;
  const Request request(call, given);
  std::vector<std::string> unconverged;
  std::vector<std::string> warnings;
  call.run(request.comm, [&] {
    Spreading spreading{ranksPerJob};
    if (task) spreading.task = {task->first, task->second};
    StoredJob job(request.comm, request.spec, Purpose::sweep, spreading);
    job.sweepJob().complain = [&](const std::string& text) { warnings.push_back(text); };
    const SweepOutcome outcome = job.run({}, call.throttled(progress));
    if (rankIn(request.comm) != 0) return;
    const Ledger& ledger = outcome.ledger;
    std::map<Reason, std::size_t> failures;
    for (const std::size_t point : outcome.share) ++failures[ledger.records[point]->reason];
    for (const auto& [reason, number] : failures) {
      if (!converged(reason))
        unconverged.push_back(fmt::format("{} of {} {}: {}", number,
                                          counted(outcome.share.size(), "point"), toString(reason),
                                          explain(reason)));
    }
    for (const std::string_view warning : warningsOf(ledger.header)) warnings.emplace_back(warning);
    if (!task) std::ranges::move(doubtsAboutBest(ledger), std::back_inserter(warnings));
  });
  return py::make_tuple(listOf(unconverged), listOf(warnings));
}

void mergeOf(const std::string& path) {
  Call call;
  call.run(MPI_COMM_SELF, [&] {
    if (mergeSweep(MPI_COMM_SELF, path).interrupted) throw Interrupted();
  });
}

// The pixels of one item of the data, or else of the truth, and whether it is a signal.
std::pair<std::int64_t, bool> pixelsOf(py::handle given) {
  Call call;
  const Request request(call, given);
  Shape shape;
  call.run(request.comm, [&] {
    JobSpec spec = request.spec;
    if (spec.input.empty()) spec.input = spec.truth;
    shape = Sources(request.comm, spec).input().shape();
  });
  return {shape.pixels(), shape.columns * shape.slices == 1};
}

void agreeOn(py::handle given, const std::string& fault, const std::string& alike) {
  Call call;
  MPI_Comm comm = commOfRequest(given);
  call.run(comm, [&] {
    agree(comm, [&] {
      if (!fault.empty()) throw InputError(fault);
    });
    requireAlike(comm, alike);
  });
}

py::list ratesOf(double alpha, double beta, double rho, const std::string& setting,
                 const std::optional<std::string>& steps, const std::string& reduction) {
  const bool gradient = parseChoice(setting, "-setting", {"gradient", "cocoercive"}) == "gradient";
  const Constants constants{alpha, beta, rho, gradient ? Setting::gradient : Setting::cocoercive};
  py::list rows;
  const RateTable table(constants, steps ? parseAxis(*steps, "-tau") : std::vector<double>(),
                        parsePositive(reduction, "-rtol"));
  for (const RateRow& row : table.rows) {
    rows.append(py::make_tuple(row.solver, row.step.tau, row.step.rate.factor, row.step.rate.gap,
                               row.iterations, row.allowed.limit, row.averaging));
  }
  return rows;
}

py::list optionList() {
  py::list all;
  forEachJobOption([&](const JobOption& known) {
    all.append(py::make_tuple(known.option.name, known.option.value, known.option.help()));
  });
  return all;
}

bool accepts(const std::string& option, const std::string& text) {
  try {
    JobSpec().set(option, text);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

std::string explanationOf(std::string_view name) {
  auto reason = static_cast<int>(Reason::failed);
  while (reason < static_cast<int>(Reason::accepted) &&
         toString(static_cast<Reason>(reason)) != name)
    ++reason;
  return std::string(explain(static_cast<Reason>(reason)));
}

void translate(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const InputError& error) {
    PyErr_SetObject(py::module_::import("cosplit._core").attr("InputError").ptr(),
                    textOf(error.what()).ptr());
  } catch (const SystemError& error) {
    PyErr_SetObject(PyExc_OSError, textOf(error.what()).ptr());
  }
}

void define(py::module_& module) {
  module.attr("InputError") = py::reinterpret_steal<py::object>(
      PyErr_NewException("cosplit._core.InputError", PyExc_ValueError, nullptr));
  py::register_local_exception_translator(translate);
  py::module_::import("atexit").attr("register")(py::cpp_function(endOtherCalls));
  defineArrayMemory(module);
  findNetcdfLock();
  module.def("fit", fitOf)
      .def("changes", changeTables)
      .def("sweep", sweepOf)
      .def("merge", mergeOf)
      .def("pixels", pixelsOf)
      .def("agree", agreeOn);
  module.def("options", optionList)
      .def("accepts", accepts)
      .def("explain", explanationOf)
      .def("mpi_library", mpiLibrary);
  module.def("describe_progress", describeProgress);
  module.def("describe_proof", [](double error, double objective, std::size_t count) {
    return describeProof({error, objective}, count);
  });
  module.def("rates", ratesOf);
  module.def("has_petsc_option", [](const std::string& name) {
    const Call call;
    return findOption(name).has_value();
  });
}

}  // namespace
}  // namespace cosplit::python

PYBIND11_MODULE(_core, module) {
  cosplit::python::define(module);
}
