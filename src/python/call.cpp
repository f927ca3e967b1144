#include "python/call.hpp"

#include <hdf5.h>
#include <unistd.h>

#include <pthread.h>
#include <array>
#include <atomic>
#include <thread>

#include "cosplit/error.hpp"
#include "io/formats/netcdf_guard.hpp"
#include "petsc/allocator.hpp"
#include "petsc/comm.hpp"
#include "petsc/failure.hpp"
#include "petsc/interrupt.hpp"
#include "petsc/start_up.hpp"
#include "slurm/launch.hpp"

namespace cosplit::python {
namespace {

constexpr double secondsBetweenLooks = 0.1;

struct Process {
  /// PETSc is not safe for threads. A callback may call cosplit again.
  std::recursive_timed_mutex turn;
  /// The calls that are under way or waiting.
  std::atomic<int> calls = 0;
  /// The thread that ends the interpreter, once it does.
  std::atomic<std::thread::id> ender{};
  py::handle netcdfLock;
  pid_t starter = 0;
  bool startedMpi = false;
  bool startedPetsc = false;
};

Process& process() {
  static Process one;
  return one;
}

// After a fork: the threads that held the mutex do not exist in the child.
void forgetCalls() {
  std::construct_at(&process().turn);
  process().calls = 0;
}

// A thread that came back to an interpreter that has ended would abort the process.
void leaveIfEnding() {
  const std::thread::id ender = process().ender;
  if (ender == std::thread::id() || ender == std::this_thread::get_id()) return;
  PyErr_SetNone(PyExc_SystemExit);
  throw py::error_already_set();
}

void heedSignals() {
  leaveIfEnding();
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

bool mpiHasEnded() {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

void finish() {
  Process& own = process();
  if (getpid() != own.starter || mpiHasEnded() || !own.turn.try_lock()) return;
  if (own.startedPetsc && !PetscFinalizeCalled) {
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    static_cast<void>(PetscFinalize());
  }
  if (own.startedMpi) MPI_Finalize();
}

// Other ranks may never call cosplit, so PETSc starts on this one alone. A later petsc4py must
// still find the whole world.
void startPetsc() {
  static std::array<const char*, 4> words{"cosplit", "-no_signal_handler", "-skip_petscrc",
                                          nullptr};
  int count = 3;
  char** values = const_cast<char**>(words.data());
  useHugePagesInPetsc();
  PETSC_COMM_WORLD = MPI_COMM_SELF;
  const PetscErrorCode code = PetscInitialize(&count, &values, nullptr, nullptr);
  PETSC_COMM_WORLD = MPI_COMM_WORLD;
  check(code);
  returnLargeBlocks();
}

// Whatever mpi4py or petsc4py has started is theirs to end, which they do after `finish`.
void start() {
  if (mpiHasEnded() || PetscFinalizeCalled)
    throw std::runtime_error("MPI or PETSc has been finalized");
  Process& own = process();
  if (own.starter != 0) return;
  // After a failed write HDF5 1.10 would crash in its own shutdown.
  H5dont_atexit();
  H5open();
  int running = 0;
  MPI_Initialized(&running);
  own.startedMpi = running == 0;
  if (own.startedMpi) startMpi(MPI_THREAD_MULTIPLE, startsAlone());
  own.startedPetsc = !PetscInitializeCalled;
  if (own.startedPetsc) startPetsc();
  // PETSc keeps its copy of a communicator only while something holds it.
  MPI_Comm held = MPI_COMM_NULL;
  check(PetscCommDuplicate(MPI_COMM_SELF, &held, nullptr));
  own.starter = getpid();
  Py_AtExit(finish);
  pthread_atfork(nullptr, nullptr, forgetCalls);
}

}  // namespace

void findNetcdfLock() {
  process().netcdfLock = py::object(py::module_::import("cosplit.netcdf").attr("LOCK")).release();
}

void endOtherCalls() {
  process().ender = std::this_thread::get_id();
  const py::gil_scoped_release others;
  while (process().calls > 0) std::this_thread::sleep_for(std::chrono::milliseconds(10));
}

Call::Counted::Counted() {
  leaveIfEnding();
  ++process().calls;
}

Call::Counted::~Counted() {
  --process().calls;
}

Call::Call() : turn_(process().turn, std::try_to_lock) {
  while (!turn_.owns_lock()) {
    heedSignals();
    const py::gil_scoped_release others;
    static_cast<void>(turn_.try_lock_for(std::chrono::duration<double>(secondsBetweenLooks)));
  }
  start();
  capturePetscMessages();
}

Call::~Call() {
  static_cast<void>(PetscPopErrorHandler());
}

bool Call::attempt(const std::function<void()>& work) {
  const py::gil_scoped_acquire interpreter;
  try {
    work();
    return true;
  } catch (const std::exception&) {
    if (!raised_) raised_ = std::current_exception();
    return false;
  }
}

bool Call::wasInterrupted() {
  if (!raised_ && secondsSince(lastLook_) >= secondsBetweenLooks) {
    attempt(heedSignals);
    lastLook_ = Clock::now();
  }
  return raised_ != nullptr;
}

// A signal's exception may end the wait. It is kept for `run`, since `work` may be a destructor's.
void Call::underNetcdfLock(const std::function<void()>& work) {
  const py::gil_scoped_acquire interpreter;
  const py::object lock = process().netcdfLock.attr("inner");
  while (!attempt([&] { lock.attr("acquire")(); })) {
  }
  const auto release = [](const py::object* held) { held->attr("release")(); };
  const std::unique_ptr<const py::object, decltype(release)> held(&lock);
  const py::gil_scoped_release others;
  work();
}

void Call::run(MPI_Comm comm, const std::function<void()>& work) {
  std::optional<OneBlasThread> oneThread;
  if (sizeOf(comm) > 1) oneThread.emplace();
  const InterruptProbe probe([this] { return wasInterrupted(); });
  const NetcdfGuard guard([this](const auto& reading) { underNetcdfLock(reading); });
  try {
    const py::gil_scoped_release others;
    work();
  } catch (const Interrupted&) {
    if (!raised_) {
      PyErr_SetNone(PyExc_KeyboardInterrupt);
      throw py::error_already_set();
    }
  } catch (const std::exception&) {
    if (!raised_) throw;
  }
  if (raised_) std::rethrow_exception(raised_);
}

void Call::callBack(MPI_Comm comm, const std::function<void()>& work) {
  if (anyOver(comm, !attempt(work)))
    throw SystemError("a callback raised an exception on another rank");
}

std::function<void(double)> Call::throttled(py::handle progress) {
  if (progress.is_none()) return nullptr;
  return [this, progress, last = Clock::now()](double share) mutable {
    if (raised_ || secondsSince(last) < 2 * secondsBetweenLooks) return;
    attempt([&] { progress(share); });
    last = Clock::now();
  };
}

py::str textOf(std::string_view bytes) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace"));
}

}  // namespace cosplit::python
