#include "slurm/launch.hpp"

#include <fmt/format.h>
#include <mpi.h>

#include <unistd.h>
#include <algorithm>
#include <fstream>
#include <regex>

#include "cosplit/error.hpp"
#include "petsc/comm.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

bool isSet(const char* variable) {
  return std::getenv(variable) != nullptr;
}

// Only if srun started this process itself do all tasks of the step run the same command.
bool startedBySrun() {
  std::string parent;
  std::ifstream(fmt::format("/proc/{}/comm", getppid())) >> parent;
  return parent == "slurmstepd";
}

// 0 outside a step. Under --pty only the first task runs what is typed.
double copiesInStep() {
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  if (tasks == nullptr) return 0;
  return isSet("SLURM_PTY_PORT") ? 1 : toReal(tasks).value_or(1);
}

bool isOpenMpi() {
  return mpiLibrary().starts_with("Open MPI");
}

// The values of srun --mpi that this MPI works with, the best first.
Words pluginsOfMpi() {
  if (mpiLibrary().find("CRAY") != std::string::npos) return {"cray_shasta", "pmi2"};
  if (!isOpenMpi()) return {"pmi2", "pmix"};
  const std::optional<Completed> parts = runProgram({"ompi_info", "--parsable"});
  if (parts && parts->output.find("mca:pmix:s2:") != std::string::npos) return {"pmix", "pmi2"};
  return {"pmix"};
}

// Nothing if the site has none of those. Where there is no srun to ask, it takes the best.
std::optional<std::string> pluginForSrun() {
  const Words usable = pluginsOfMpi();
  const std::optional<Completed> offered = runProgram({"srun", "--mpi=list"});
  if (!offered || offered->output.find("MPI") == std::string::npos) return usable.front();
  for (const std::string& plugin : usable) {
    if (std::regex_search(offered->output, std::regex("\\s" + plugin + "(\n|$)"))) return plugin;
  }
  return std::nullopt;
}

}  // namespace

// By the variables that the launchers of Open MPI, of MPICH and Intel, and of Cray set.
bool startedByMpirun() {
  return isSet("OMPI_COMM_WORLD_SIZE") || isSet("MPI_LOCALRANKID") || isSet("PALS_RANKID");
}

bool startsAlone(bool usesRanks) {
  if (startedByMpirun()) return false;
  const double copies = copiesInStep();
  if (copies > 1 && !usesRanks && !startedBySrun()) return true;
  if (copies == 0) return !isSet("PMIX_RANK") && !isSet("PMI_RANK");
  if (copies == 1) return true;
  // Where Open MPI finds nothing that it speaks, it aborts. Others then start alone by themselves.
  return isOpenMpi() && !isSet("PMIX_RANK") && (!isSet("PMI_RANK") || pluginsOfMpi().size() == 1);
}

void refuseUnjoinedTasks() {
  if (startedByMpirun() || sizeOf(MPI_COMM_WORLD) > 1 || copiesInStep() <= 1) return;
  const std::optional<std::string> plugin = pluginForSrun();
  throw InputError(
      fmt::format("srun started {} tasks that do not see each other; use {}mpirun. If each is "
                  "meant to run on its own, unset SLURM_STEP_NUM_TASKS",
                  copiesInStep(), plugin ? fmt::format("srun --mpi={}, or ", *plugin) : ""));
}

Words launcherFor(const std::string& wanted, std::int64_t ranks) {
  Words mpirun{"mpirun", "-n", std::to_string(ranks)};
  if (wanted.empty() && ranks == 1) return {};
  if (lowered(wanted) == "mpirun") return mpirun;
  if (!wanted.empty() && lowered(wanted) != "srun") return wordsOf(wanted);
  if (const std::optional<std::string> plugin = pluginForSrun())
    return {"srun", "--mpi=" + *plugin};
  if (wanted.empty()) return mpirun;
  throw InputError(
      "srun --mpi=list has nothing that this MPI works with; take -launcher mpirun, or spell it "
      "out, as in -launcher 'srun --mpi=NAME'");
}

}  // namespace cosplit
