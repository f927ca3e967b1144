#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/print.hpp"
#include "cosplit/error.hpp"
#include "io/array_file.hpp"
#include "job/options/codecs.hpp"
#include "job/stored_job.hpp"
#include "petsc/comm.hpp"
#include "problems/synthetic.hpp"
#include "store/own_files.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

Exit runGenerateCommand(const Arguments& arguments) {
  MPI_Comm comm = MPI_COMM_WORLD;
  const std::string kind =
      parseChoice(arguments.operands[0], "cosplit generate", {"steps", "phantom"});
  const bool steps = kind == "steps";
  for (const std::string& name : steps ? Words{"shape"} : Words{"n", "step_length", "height"}) {
    if (arguments.has(name))
      throw InputError(
          fmt::format("-{} does not apply to {}; see cosplit generate -help", name, kind));
  }
  const Shape shape = steps ? Shape{arguments.count("n", 1000, 1)}
                            : parseShape(arguments.find("shape").value_or("256x256"), "-shape");
  const auto seed = static_cast<std::uint64_t>(arguments.count("seed", 0));
  const double sigma = arguments.nonNegative("sigma", steps ? 0.3 : 10);
  const Path output = arguments.required("output", "name the HDF5 file to write");
  const bool overwrite = arguments.flag("overwrite");
  requireHdf5Name(output);
  onRoot(comm, [&] {
    refuseResultAt(output);
    requireNew(output, overwrite);
  });

  const Array truth = steps ? createSteps(comm, shape.rows, arguments.count("step_length", 50, 1),
                                          arguments.nonNegative("height", 10), seed)
                            : createPhantom(comm, shape);
  const Array input{shape, withNoise(truth.values, sigma, seed)};
  writeArrays(output, {{"input", &input}, {"truth", &truth}},
              {{"description", fmt::format("{}, noise {}, seed {}", kind, sigma, seed)}});
  printResult(fmt::format("Wrote {}: /input with noise and /truth without, {} values each\n",
                          output.string(), toString(shape)));
  return Exit::success;
}

}  // namespace

Command generateCommand() {
  return {.name = "generate",
          .summary = "write a seeded test signal, image or volume",
          .usage = "steps|phantom [options]",
          .example = "steps -n 100000 -sigma 0.3 -seed 1 -output z.h5",
          .groups = {{"Steps",
                      {{"n", "N", "samples (1000)"},
                       {"step_length", "L", "samples of each constant stretch (50)"},
                       {"height", "H", "levels are uniform between 0 and H (10)"}}},
                     {"Phantom, with values from 0 to 255",
                      {{"shape", "[Sx]RxC", "with S slices, a volume (256x256)"}}},
                     {"Both",
                      {{"sigma", "S",
                        "deviation of the Gaussian noise (0.3 for steps, 10 for the phantom)"},
                       {"seed", "N", "the same seed gives the same data on any rank count (0)"},
                       {"output", "FILE", "HDF5, with /input and /truth", wholePath},
                       {"overwrite", "", "replace that file"}}}},
          .run = runGenerateCommand,
          .operand = "a kind of data",
          .usesRanks = true};
}

}  // namespace cosplit::cli
