#include "store/reading.hpp"

#include <cerrno>

#include "io/hdf5/id.hpp"
#include "io/system/patience.hpp"
#include "petsc/comm.hpp"

namespace cosplit {

Fate readStored(const Path& path, const std::function<void()>& read, MPI_Comm comm) {
  const h5::Quiet quiet;
  // HDF5 may hide a passing fault behind words of its own.
  for (bool again = false;; again = true) {
    try {
      patiently(read);
      return {};
    } catch (const SystemError& error) {
      if (!fromRoot(comm, [&] { return isThere(path); })) return {.gone = true};
      if (!again) continue;
      errno = errnoOf(error);
      if (errno != 0) failWithErrno("read", path);
      return {.damage = error.what()};
    }
  }
}

}  // namespace cosplit
