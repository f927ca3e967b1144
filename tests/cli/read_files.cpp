// Reads many files as -input would, in one start of MPI. For each argument FILE[:/name] it writes
// N.values, the doubles, and prints a line: their extents, or the refusal.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>

#include "cli/runtime.hpp"
#include "cosplit/error.hpp"
#include "io/input.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

std::string readInto(const std::string& name, const std::string& output) {
  try {
    Input input(MPI_COMM_WORLD, ArrayLocation::parse(name), Missing::allow,
                {.likely = {"x", "yx", "zyx", "zyxc", "yxc"}});
    input.load();
    const Array array = input.item();
    const std::vector<double> all = gatheredFromAll<double>(MPI_COMM_WORLD, Reading(array.values));
    if (rankIn(MPI_COMM_WORLD) == 0) {
      std::ofstream(output, std::ios::binary)
          .write(reinterpret_cast<const char*>(all.data()), std::ssize(all) * 8);
    }
    return fmt::format("{}", fmt::join(array.shape.extents(), " "));
  } catch (const InputError& error) {
    return fmt::format("refused: {}", error.what());
  }
}

}  // namespace
}  // namespace cosplit

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  cosplit::cli::Runtime runtime(argv[0]);
  runtime.startPetsc({});
  for (int index = 1; index < argc; ++index) {
    const std::string line = cosplit::readInto(argv[index], fmt::format("{}.values", index - 1));
    if (cosplit::rankIn(MPI_COMM_WORLD) == 0) fmt::print("{}\n", line);
  }
}
