#include "store/merge.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <chrono>
#include <random>
#include <thread>

#include "io/hdf5/file.hpp"
#include "io/system/hash.hpp"
#include "io/system/patience.hpp"
#include "io/system/staged.hpp"
#include "petsc/comm.hpp"
#include "petsc/interrupt.hpp"
#include "petsc/vectors.hpp"
#include "store/claim.hpp"
#include "store/copying.hpp"

namespace cosplit {
namespace {

// `begun` says whether the file has its datasets already.
void writeMerged(hid_t file, bool begun, const Inventory& inventory, const Ledger& ledger,
                 Copier& copier) {
  std::vector<std::vector<Move>> moves(inventory.sources.size());
  std::int64_t historyLength = 0;
  for (std::size_t point = 0; point < ledger.records.size(); ++point) {
    if (!ledger.records[point]->done()) continue;
    const Place place = ledger.places[point];
    moves[place.source].push_back({place.number, point});
    historyLength = std::max(historyLength, inventory.sources[place.source].index.historyLength);
  }
  const Header& header = ledger.header;
  const PointTable table =
      begun ? PointTable(file) : beginResult(file, header, ledger.records, historyLength);
  for (const std::string& name : inputNamesOf(header.contents)) {
    const h5::Dataset to(file, name);
    copier.copyValues(h5::Dataset(h5::openFile(inventory.headers.front().path), name), 0, to, 0,
                      to.size());
  }
  for (std::size_t source = 0; source < moves.size(); ++source) {
    if (moves[source].empty()) continue;
    std::ranges::sort(moves[source]);
    const h5::Id from = h5::openFile(inventory.sources[source].path);
    copier.copyPoints(PointTable(from), table, moves[source], header.contents);
  }
}

// Equal for merges that would write the same file in the same steps. A part's name has its hash.
std::string prefixOfPaused(const Inventory& inventory) {
  std::string sources = COSPLIT_VERSION;
  for (const StoredPoints& source : inventory.sources) sources += source.path.filename().string();
  for (const StoredHeader& stored : inventory.headers) sources += stored.path.filename().string();
  std::error_code unknown;
  if (inventory.hasResult)
    sources +=
        std::to_string(std::filesystem::last_write_time(inventory.sources.front().path, unknown)
                           .time_since_epoch()
                           .count());
  return fmt::format("paused-{}-", hashOf(sources));
}

// Moves what an interrupted merge has left under that prefix to the claim, and returns its steps.
std::size_t takeOverPaused(const Store& store, const Claim& claim, const std::string& prefix) {
  std::size_t steps = 0;
  for (const Path& paused : store.files("paused")) {
    const std::string own = paused.filename().string();
    if (own.starts_with(prefix) && rename(paused.c_str(), claim.path().c_str()) == 0) {
      steps = std::strtoul(&own[prefix.size()], nullptr, 10);
    } else {
      discard(paused);
    }
  }
  return steps;
}

// On a signal it closes the file and leaves it for the next merge.
void writeOrPause(const Store& store, const Claim& claim, const Inventory& inventory,
                  const Ledger& ledger) {
  const std::string prefix = prefixOfPaused(inventory);
  const std::size_t skipped = takeOverPaused(store, claim, prefix);
  Copier copier(skipped, [&, last = std::chrono::steady_clock::now()]() mutable {
    if (std::chrono::steady_clock::now() - last < std::chrono::minutes(1)) return;
    claim.renew();
    last = std::chrono::steady_clock::now();
  });
  bool interrupted = false;
  (skipped > 0 ? h5::updateFile : h5::writeFile)(claim.path(), store.result(), [&](hid_t file) {
    try {
      writeMerged(file, skipped > 0, inventory, ledger, copier);
    } catch (const Interrupted&) {
      interrupted = true;
    }
  });
  if (!interrupted) return;
  if (copier.steps() > 0)
    moveDurably(claim.path(), store.folder() / fmt::format("{}{}.h5", prefix, copier.steps()));
  if (copier.steps() > skipped) noteSavedWork();
  throw Interrupted();
}

std::vector<Path> unmergedFiles(const Store& store, const Inventory& inventory) {
  std::vector<Path> files;
  for (const StoredPoints& source : inventory.sources) files.push_back(source.path);
  for (const StoredHeader& stored : inventory.headers) files.push_back(stored.path);
  std::erase(files, store.result());
  return files;
}

void discardCheckpoints(const Store& store) {
  std::ranges::for_each(store.files("checkpoint"), discard);
}

// Nothing if another merge took over, or a task replaced a part.
std::optional<Ledger> tryMerge(const Store& store) {
  const Claim claim(store);
  std::vector<Path> unmerged;
  const std::vector<Path> paused = store.files("paused");
  try {
    // A merge that was paused has checked these very parts.
    Inventory inventory = takeInventory(store, paused.empty() ? Verify::hash : Verify::size);
    Ledger ledger = ledgerOf(inventory, store);
    if (!std::ranges::all_of(paused, [&](const Path& file) {
          return file.filename().string().starts_with(prefixOfPaused(inventory));
        })) {
      std::ranges::for_each(paused, discard);
      return std::nullopt;
    }
    for (const Damage& damage : inventory.damaged) Store::setAside(damage.path, damage.cause);
    unmerged = unmergedFiles(store, inventory);
    if (!unmerged.empty()) {
      writeOrPause(store, claim, inventory, ledger);
      if (!claim.commit(inventory.hasResult)) return std::nullopt;
    }
    for (const Path& file : unmerged) discard(file);
    if (std::ranges::count(ledger.done(), 0) == 0) discardCheckpoints(store);
    return ledger;
  } catch (const Error&) {
    // A paused file that was taken over may be to blame, and goes with the claim.
    if (claim.revoked() || !std::ranges::all_of(unmerged, isThere) ||
        (!std::ranges::all_of(paused, isThere) && !interruptRequested()))
      return std::nullopt;
    throw;
  }
}

// Leaves no empty folder behind, however the work ends.
class Tidying {
 public:
  explicit Tidying(const Store& store) : store_(store) {}
  Tidying(const Tidying&) = delete;
  Tidying& operator=(const Tidying&) = delete;
  ~Tidying() {
    try {
      store_.tidy();
    } catch (const std::exception&) {  // NOLINT(*-empty-catch): leftovers do no harm
    }
  }

 private:
  const Store& store_;
};

bool tryPublishing(const Store& store, const Header& header, const SolvedPoint& point,
                   const Inputs& inputs) {
  MPI_Comm comm = commOf(point.solution);
  std::optional<Tidying> tidying;
  std::optional<Claim> claim;
  std::vector<Path> jobFiles;
  bool sawResult = false;
  const bool alone = fromRoot(comm, [&] {
    tidying.emplace(store);
    claim.emplace(store);
    const Inventory inventory = takeInventory(store, Verify::size);
    jobFiles = unmergedFiles(store, inventory);
    sawResult = inventory.hasResult;
    const auto givesWay = [&](const StoredPoints& stored) {
      return stored.path == store.result() && replaces(point.record, stored.index.records->front());
    };
    return std::ranges::all_of(inventory.sources, givesWay) && inventory.resultFault.empty() &&
           std::ranges::all_of(inventory.headers, [&](const StoredHeader& stored) {
             return stored.header.settings == header.settings && stored.header.axes == header.axes;
           });
  });
  if (!alone) return false;
  try {
    writeSingleResult(claim ? claim->path() : Path(), store.result(), header, point, inputs);
    return fromRoot(comm, [&] {
      if (!claim->commit(sawResult)) return false;
      for (const Path& file : jobFiles) discard(file);
      discardCheckpoints(store);
      return true;
    });
  } catch (const SystemError&) {
    if (anyOver(comm, claim && claim->revoked())) return false;
    throw;
  }
}

}  // namespace

Ledger merge(const Store& store) {
  if (!isThere(store.folder())) {
    Inventory inventory = takeInventory(store, Verify::size);
    if (unmergedFiles(store, inventory).empty()) return ledgerOf(inventory, store);
  }
  const Tidying tidying(store);
  std::random_device chance;
  // Waiting ever longer lets the merge that took over finish.
  for (std::chrono::duration<double> patience(0.1);; patience *= 2) {
    std::optional<Ledger> ledger;
    patiently([&] { ledger = tryMerge(store); });
    if (ledger) return std::move(*ledger);
    if (interruptRequested()) throw Interrupted();
    std::this_thread::sleep_for(patience * std::uniform_real_distribution(1.0, 2.0)(chance));
  }
}

bool publishSingle(const Store& store, const Header& header, const SolvedPoint& point,
                   const Inputs& inputs) {
  bool published = false;
  patiently([&] { published = tryPublishing(store, header, point, inputs); });
  return published;
}

}  // namespace cosplit
