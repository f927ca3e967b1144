// What surrounds a call from Python: start-up, one call at a time, the interpreter's lock, Ctrl-C.
#pragma once

#include <pybind11/pybind11.h>

#include <exception>
#include <functional>
#include <mutex>
#include <optional>

#include "cosplit/handle.hpp"
#include "sweep/pacer.hpp"

namespace cosplit::python {

namespace py = pybind11;

/// PETSc may be used while one lives. It is made and ended under the interpreter's lock.
class Call {
 public:
  Call();
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call();

  /// Runs `work` without the interpreter's lock. If a signal handler or a callback has raised an
  /// exception meanwhile, that is what it throws.
  void run(MPI_Comm comm, const std::function<void()>& work);

  /// Within `run`: does Python's `work`. If that raises on any rank, all throw SystemError.
  void callBack(MPI_Comm comm, const std::function<void()>& work);

  /// Within `run`: calls `progress`, unless that is None, a few times a second.
  std::function<void(double)> throttled(py::handle progress);

 private:
  struct Counted {
    Counted();
    Counted(const Counted&) = delete;
    Counted& operator=(const Counted&) = delete;
    ~Counted();
  };

  bool attempt(const std::function<void()>& work);
  bool wasInterrupted();
  void underNetcdfLock(const std::function<void()>& work);

  Counted counted_;
  std::unique_lock<std::recursive_timed_mutex> turn_;
  std::exception_ptr raised_;
  Clock::time_point lastLook_ = Clock::now();
};

/// Before the first call: finds the lock of netcdf.py.
void findNetcdfLock();

/// For atexit: interrupts the calls of daemon threads, and waits for them.
void endOtherCalls();

/// Users' text need not be UTF-8.
py::str textOf(std::string_view bytes);

}  // namespace cosplit::python
