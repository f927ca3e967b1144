#include "petsc/start_up.hpp"

#include <dlfcn.h>
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <map>
#include <string>

namespace cosplit {
namespace {

using Environment = std::map<std::string, std::string>;

bool isSet(const char* variable) {
  return std::getenv(variable) != nullptr;
}

Environment currentEnvironment() {
  Environment all;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string text = *entry;
    const std::size_t sign = text.find('=');
    if (sign != std::string::npos) all.emplace(text.substr(0, sign), text.substr(sign + 1));
  }
  return all;
}

void restore(const Environment& before) {
  for (const auto& [name, value] : currentEnvironment()) {
    if (!before.contains(name)) unsetenv(name.c_str());
  }
  for (const auto& [name, value] : before) setenv(name.c_str(), value.c_str(), 1);
}

// A lone process needs neither Open MPI's helper daemon nor its search for networks: 0.3 s.
void prepareLoneStart() {
  // By these it would take itself for a rank of srun, and abort.
  for (const char* name : {"SLURM_STEP_ID", "SLURM_STEPID", "SLURM_NODELIST", "SLURM_JOBID"})
    unsetenv(name);
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  // Isolated runs would all get the same session folder, and remove it under each other.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  setenv("OMPI_MCA_coll", "self,basic,libnbc", 0);
  setenv("HWLOC_PLUGINS_PATH", "", 0);
}

template <class Function>
Function* symbol(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

}  // namespace

void startMpi(int threadLevel) {
  constexpr std::array launched{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PALS_RANKID"};
  const bool alone = std::ranges::none_of(launched, isSet);
  const Environment before = currentEnvironment();
  if (alone) prepareLoneStart();
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, threadLevel, &provided);
  if (alone) restore(before);
}

OneBlasThread::OneBlasThread() {
  auto* const get = symbol<int()>("openblas_get_num_threads");
  if (get == nullptr || isSet("OPENBLAS_NUM_THREADS") || isSet("OMP_NUM_THREADS")) return;
  before_ = get();
  symbol<void(int)>("openblas_set_num_threads")(1);
}

OneBlasThread::~OneBlasThread() {
  if (before_ > 1) symbol<void(int)>("openblas_set_num_threads")(before_);
}

}  // namespace cosplit
