#include "store/admission.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/stat.h>

#include <algorithm>

#include "io/hdf5/file.hpp"
#include "io/system/hash.hpp"
#include "io/system/patience.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "store/reading.hpp"

namespace cosplit {
namespace {

// Why a job cannot go on from something stored; empty if it can.
std::string conflictOf(const Header& job, const Settings& settings, const Axes& axes) {
  if (settings != job.settings) {
    return "holds another job: " + describeDifferences(settings, job.settings);
  }
  const std::optional<std::string> lost = job.axes.firstLacking(axes);
  return lost ? fmt::format("holds points at {}, which this grid would have to include", *lost)
              : "";
}

// The files in the way of a job, each with the reason.
std::vector<Damage> conflictsIn(const Store& store, const Inventory& inventory, const Header& job) {
  std::vector<Damage> conflicts;
  if (!inventory.resultFault.empty()) {
    conflicts.push_back({store.result(), fmt::format("exists and is no result to go on from ({})",
                                                     inventory.resultFault)});
  }
  for (const auto& [path, header] : inventory.headers) {
    conflicts.push_back({path, conflictOf(job, header.settings, header.axes)});
  }
  for (const auto& [path, index] : inventory.sources) {
    if (path == store.result()) continue;
    conflicts.push_back({path, conflictOf(job, index.settings, index.points.axes)});
  }
  std::erase_if(conflicts, [](const Damage& conflict) { return conflict.cause.empty(); });
  return conflicts;
}

Inventory fittingInventory(const Store& store, const Header& job, Verify verify) {
  Inventory inventory = takeInventory(store, verify);
  // Once the store is known to be this job's, a stray file must not stand in its way.
  if (!inventory.headers.empty() && inventory.headers.front().header.settings == job.settings) {
    inventory.keepOnly(job.settings);
  }
  if (const std::vector<Damage> conflicts = conflictsIn(store, inventory, job);
      !conflicts.empty()) {
    throw InputError(fmt::format("{} {}; choose another -output, or add -overwrite to replace it",
                                 store.result().string(), conflicts.front().cause));
  }
  return inventory;
}

void discardEverything(const Store& store) {
  for (const char* kind : {"part", "checkpoint", "job", "paused"}) {
    for (const Path& file : store.files(kind)) discard(file);
  }
  discard(store.result());
}

// Of the job files and then the result, but for damaged ones.
template <class Read>
auto readAnnounced(const Store& store, Read read) {
  std::vector<Path> paths = store.files("job");
  paths.push_back(store.result());
  std::vector<decltype(read(hid_t{}, ""))> found;
  for (const Path& path : paths) {
    if (path == store.result() && !isThere(path)) break;
    readStored(path, [&] {
      found.push_back(read(h5::openFile(path), path == store.result() ? "result" : "job"));
    });
  }
  return found;
}

// Two jobs that start together both find the store empty, but the later one to announce itself
// sees the other.
void withdrawIfContested(const Store& store, const Path& own, const Settings& settings) {
  for (const Settings& theirs : readAnnounced(store, readIdentity)) {
    if (theirs == settings) continue;
    discard(own);
    throw InputError(fmt::format("another job has just taken {}: {}; choose another -output",
                                 store.result().string(), describeDifferences(theirs, settings)));
  }
}

}  // namespace

std::string nameOfRun(const Header& header, std::int64_t groups) {
  const auto raised = header.notes.find("raised_max_it");
  return hashOf(fmt::format("{} {} {} {} {} {}{}", fingerprintOf(header.settings),
                            fmt::join(header.axes.solvers, ","), fmt::join(header.axes.chi, ","),
                            fmt::join(header.axes.mu, ","), header.tasks, groups,
                            raised != header.notes.end() ? " " + raised->second : ""));
}

Ledger admit(const Store& store, const Header& header, Overwrite overwrite, Verify verify) {
  if (overwrite == Overwrite::everything) discardEverything(store);
  if (overwrite == Overwrite::misfits) {
    for (const Damage& conflict : conflictsIn(store, takeInventory(store, verify), header)) {
      discard(conflict.path);
    }
  }
  const Inventory inventory = fittingInventory(store, header, verify);
  for (const Damage& damage : inventory.damaged) Store::setAside(damage.path, damage.cause);
  return ledgerOf(inventory, header);
}

void requireSameJob(const Store& store, const Settings& settings) {
  const std::vector<Settings> found = readAnnounced(store, readIdentity);
  if (std::ranges::count(found, settings) > 0 || (found.empty() && !isThere(store.result())))
    return;
  Header job;
  job.settings = settings;
  fittingInventory(store, job, Verify::size);
}

std::vector<Header> storedHeaders(const Store& store) {
  return readAnnounced(store, readHeader);
}

std::optional<Header> storedHeader(const Store& store, const Settings& settings) {
  std::optional<Header> common;
  for (Header& header : storedHeaders(store)) {
    if (header.settings != settings) continue;
    if (common) {
      common->axes.include(header.axes);
    } else {
      common = std::move(header);
    }
  }
  return common;
}

Ledger inspect(const Store& store, const Header& header, Verify verify) {
  return ledgerOf(fittingInventory(store, header, verify), header);
}

void announce(MPI_Comm comm, const Store& store, const Header& header, const Inputs& inputs,
              const std::function<void(hid_t)>& writeOthers) {
  Path path = store.file("job", nameOfRun(header, header.groups));
  // Touching it makes it the latest, whose task count `status` goes by.
  if (fromRoot(comm, [&] { return utimensat(AT_FDCWD, path.c_str(), nullptr, 0) == 0; })) return;
  const SharedInputs data(inputs);
  const auto describe = [&](hid_t file) {
    h5::Dimensions dimensions(file);
    writeHeader(file, "job", header, dimensions);
    if (writeOthers) writeOthers(file);
  };
  h5::publishShared(comm, store.folder(), store.folder(), describe, data.datasets,
                    [&](const Path&) { return path; });
  onRoot(comm, [&] { withdrawIfContested(store, path, header.settings); });
}

}  // namespace cosplit
