#include "petsc/start_up.hpp"

#include <dlfcn.h>
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <map>
#include <string>
#include <vector>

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
  for (const auto& [name, value] : currentEnvironment()) {
    if (name.starts_with("SLURM_") || name.starts_with("PMIX_") || name.starts_with("PMI_"))
      unsetenv(name.c_str());
  }
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  // Isolated runs would all get the same session folder, and remove it under each other.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  setenv("OMPI_MCA_coll", "self,basic,libnbc", 0);
  setenv("HWLOC_PLUGINS_PATH", "", 0);
}

struct ThreadControl {
  const char* variable;
  const char* getter;
  const char* setter;
};

// Cray's LibSci, Arm's and IBM's libraries, and BLIS as it is mostly built, go by OpenMP.
constexpr std::array<ThreadControl, 4> threadControls{
    {{"OPENBLAS_NUM_THREADS", "openblas_get_num_threads", "openblas_set_num_threads"},
     {"MKL_NUM_THREADS", "MKL_Get_Max_Threads", "MKL_Set_Num_Threads"},
     {"FLEXIBLAS_NUM_THREADS", "flexiblas_get_num_threads", "flexiblas_set_num_threads"},
     {"OMP_NUM_THREADS", "omp_get_max_threads", "omp_set_num_threads"}}};

template <class Function>
Function* symbol(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

struct PresentControl {
  const char* variable;
  int (*get)();
  void (*set)(int);
};

// A search of all libraries takes a good part of a small solve.
const std::vector<PresentControl>& presentControls() {
  static const std::vector<PresentControl> present = [] {
    std::vector<PresentControl> found;
    for (const auto& [variable, getter, setter] : threadControls) {
      const PresentControl control{variable, symbol<int()>(getter), symbol<void(int)>(setter)};
      if (control.get != nullptr && control.set != nullptr) found.push_back(control);
    }
    return found;
  }();
  return present;
}

}  // namespace

void startMpi(int threadLevel, bool alone) {
  const Environment before = currentEnvironment();
  if (alone) prepareLoneStart();
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, threadLevel, &provided);
  if (alone) restore(before);
}

OneBlasThread::OneBlasThread() {
  if (isSet("OMP_NUM_THREADS")) return;
  for (const auto& [variable, get, set] : presentControls()) {
    if (isSet(variable)) continue;
    before_.emplace_back(set, get());
    set(1);
  }
}

OneBlasThread::~OneBlasThread() {
  for (auto control = before_.rbegin(); control != before_.rend(); ++control) {
    if (control->second > 1) control->first(control->second);
  }
}

}  // namespace cosplit
