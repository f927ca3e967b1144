#include "sweep/worker.hpp"

#include <algorithm>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "store/merge.hpp"
#include "sweep/batch_runner.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

std::set<Path> listCheckpoints(MPI_Comm comm, const Store& store) {
  const std::string names = fromRoot(comm, [&] {
    std::string text;
    for (const Path& file : store.files("checkpoint")) text += file.filename().string() + '/';
    return text;
  });
  std::set<Path> files;
  for (const std::string_view name : split(names, '/')) {
    if (!name.empty()) files.insert(store.folder() / name);
  }
  return files;
}

class Worker {
 public:
  Worker(const SweepJob& job, const Store& store, std::vector<Unit> units,
         const WorkerOptions& options)
      : job_(job),
        store_(store),
        options_(options),
        comm_(commOf(job.input)),
        checkpoints_{store, listCheckpoints(comm_, store)},
        pacer_(comm_, options.intervals),
        parts_(store, job.header, options.group),
        runner_(job, std::move(units), &checkpoints_),
        announced_(!options.single) {}

  bool work() {
    while (runner_.refill()) {
      const Pacer::Due due = advance() ? pacer_.pollNow() : pacer_.poll();
      // Finished points first: after SIGTERM there may be no more than a second.
      const bool saves = (due.stop || due.part || parts_.full()) && !parts_.empty();
      if (saves) flush();
      if (due.stop || due.checkpoint)
        checkpoint(due.stop ? 0 : options_.intervals.checkpoints / 10);
      if (due.stop) return !runner_.refill();
      if (saves) parts_.compact();
      if (options_.progress) options_.progress(runner_.shareDone());
    }
    flush();
    return true;
  }

 private:
  // Says whether a point finished.
  bool advance() {
    try {
      return runner_.advance([this](UnitRun::Finished finished) { keep(std::move(finished)); });
    } catch (const SystemError&) {
      flush();
      throw;
    }
  }

  void keep(UnitRun::Finished finished) {
    if (options_.single && publishSingle(store_, job_.header, finished.solved, job_.inputs()))
      return;
    parts_.add(job_.header.axes.at(finished.point), std::move(finished.solved));
    obsolete_.insert(obsolete_.end(), finished.obsolete.begin(), finished.obsolete.end());
  }

  void announceOnce() {
    if (!std::exchange(announced_, true)) job_.announceIn(store_);
  }

  void flush() {
    if (parts_.empty()) return;
    announceOnce();
    parts_.flush();
    onRoot(comm_, [&] { std::ranges::for_each(obsolete_, discard); });
    obsolete_.clear();
  }

  void checkpoint(double worthwhile) {
    if (!runner_.busy()) return;
    announceOnce();
    runner_.checkpoint(worthwhile);
  }

  const SweepJob& job_;
  const Store& store_;
  const WorkerOptions& options_;
  MPI_Comm comm_;
  Checkpoints checkpoints_;
  std::vector<Path> obsolete_;
  Pacer pacer_;
  PartWriter parts_;
  BatchRunner runner_;
  bool announced_;
};

}  // namespace

bool work(const SweepJob& job, const Store& store, std::vector<Unit> units,
          const WorkerOptions& options) {
  return Worker(job, store, std::move(units), options).work();
}

}  // namespace cosplit
