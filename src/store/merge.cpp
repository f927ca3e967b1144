#include "store/merge.hpp"

#include <algorithm>
#include <chrono>
#include <random>
#include <thread>

#include "io/hdf5/file.hpp"
#include "petsc/comm.hpp"
#include "petsc/interrupt.hpp"
#include "petsc/vectors.hpp"
#include "store/claim.hpp"

namespace cosplit {
namespace {

constexpr std::int64_t valuesAtOnce = 1 << 18;

void copyValues(const h5::Dataset& from, std::int64_t fromFirst, const h5::Dataset& to,
                std::int64_t toFirst, std::int64_t count) {
  std::vector<double> buffer;
  for (std::int64_t done = 0; done < count; done += valuesAtOnce) {
    if (interruptRequested()) throw Interrupted();
    buffer.resize(static_cast<std::size_t>(std::min(valuesAtOnce, count - done)));
    from.read(fromFirst + done, std::span(buffer));
    to.write<double>(toFirst + done, buffer);
  }
}

struct Move {
  std::size_t from;
  std::size_t to;
  auto operator<=>(const Move&) const = default;
};

// Short rows are read many at a time, because a call into HDF5 costs as much as thousands of
// values.
void copyPoints(const PointTable& from, const PointTable& to, std::span<const Move> moves,
                std::int64_t solutionSize) {
  const std::int64_t rowSize = solutionSize + 5 * from.historyLength() + 1;
  const auto rowsAtOnce =
      static_cast<std::size_t>(std::max<std::int64_t>(1, valuesAtOnce / rowSize));
  const auto offsetOf = [&](std::size_t point) {
    return static_cast<std::int64_t>(point) * solutionSize;
  };
  std::vector<double> solutions;
  for (auto move = moves.begin(); move != moves.end();) {
    if (interruptRequested()) throw Interrupted();
    const std::size_t first = move->from;
    const std::size_t count = std::min(rowsAtOnce, moves.back().from + 1 - first);
    const std::vector<History> histories = from.readHistories(first, count);
    const bool buffered = count > 1 && solutionSize > 0;
    if (buffered) {
      solutions.resize(static_cast<std::size_t>(offsetOf(count)));
      from.solutions().read(offsetOf(first), std::span(solutions));
    }
    while (move != moves.end() && move->from < first + count) {
      // Points that follow each other on both sides move together.
      const auto end =
          std::adjacent_find(move, moves.end(), [&](const Move& one, const Move& next) {
            return next.from != one.from + 1 || next.to != one.to + 1 || next.from == first + count;
          });
      const auto length = static_cast<std::size_t>(end - move) + (end != moves.end() ? 1 : 0);
      to.writeHistories(move->to, std::span(histories).subspan(move->from - first, length));
      if (buffered) {
        const auto begin = solutions.begin() + offsetOf(move->from - first);
        to.solutions().write<double>(offsetOf(move->to), {begin, begin + offsetOf(length)});
      } else {
        copyValues(from.solutions(), offsetOf(move->from), to.solutions(), offsetOf(move->to),
                   solutionSize);
      }
      move += static_cast<std::ptrdiff_t>(length);
    }
  }
}

void writeMerged(hid_t file, const Inventory& inventory, const Ledger& ledger) {
  std::vector<std::vector<Move>> moves(inventory.sources.size());
  std::int64_t historyLength = 0;
  for (std::size_t point = 0; point < ledger.records.size(); ++point) {
    if (!ledger.records[point]->done()) continue;
    const Place place = ledger.places[point];
    moves[place.source].push_back({place.number, point});
    historyLength = std::max(historyLength, inventory.sources[place.source].index.historyLength);
  }
  const Header& header = ledger.header;
  const PointTable table = beginResult(file, header, ledger.records, historyLength);
  for (const std::string& name : inputNamesOf(header.contents)) {
    const h5::Dataset to(file, name);
    copyValues(h5::Dataset(h5::openFile(inventory.headers.front().path), name), 0, to, 0,
               to.size());
  }
  for (std::size_t source = 0; source < moves.size(); ++source) {
    if (moves[source].empty()) continue;
    std::ranges::sort(moves[source]);
    const h5::Id from = h5::openFile(inventory.sources[source].path);
    copyPoints(PointTable(from), table, moves[source],
               header.contents.solution ? header.contents.solutionShape.size() : 0);
  }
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

// Nothing if another merge took over.
std::optional<Ledger> tryMerge(const Store& store) {
  const Claim claim(store);
  try {
    Inventory inventory = takeInventory(store, Verify::hash);
    Ledger ledger = ledgerOf(inventory, store);
    for (const Damage& damage : inventory.damaged) Store::setAside(damage.path, damage.cause);
    const std::vector<Path> unmerged = unmergedFiles(store, inventory);
    if (!unmerged.empty()) {
      h5::writeFile(claim.path(), store.result(),
                    [&](hid_t file) { writeMerged(file, inventory, ledger); });
      claim.commit();
    }
    for (const Path& file : unmerged) discard(file);
    if (std::ranges::all_of(ledger.records, &Record::done)) discardCheckpoints(store);
    return ledger;
  } catch (const Error&) {
    if (claim.revoked()) return std::nullopt;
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

}  // namespace

Ledger merge(const Store& store) {
  if (!std::filesystem::exists(store.folder())) {
    Inventory inventory = takeInventory(store, Verify::size);
    if (unmergedFiles(store, inventory).empty()) return ledgerOf(inventory, store);
  }
  const Tidying tidying(store);
  std::random_device chance;
  // Waiting ever longer lets the merge that took over finish.
  for (std::chrono::duration<double> patience(0.1);; patience *= 2) {
    if (std::optional<Ledger> ledger = tryMerge(store)) return std::move(*ledger);
    if (interruptRequested()) throw Interrupted();
    std::this_thread::sleep_for(patience * std::uniform_real_distribution(1.0, 2.0)(chance));
  }
}

bool publishSingle(const Store& store, const Header& header, const SolvedPoint& point,
                   const Inputs& inputs) {
  MPI_Comm comm = commOf(point.solution);
  std::optional<Tidying> tidying;
  std::optional<Claim> claim;
  std::vector<Path> jobFiles;
  const bool alone = fromRoot(comm, [&] {
    tidying.emplace(store);
    claim.emplace(store);
    const Inventory inventory = takeInventory(store, Verify::size);
    jobFiles = unmergedFiles(store, inventory);
    return inventory.sources.empty() && inventory.resultFault.empty() &&
           std::ranges::all_of(inventory.headers, [&](const StoredHeader& stored) {
             return stored.header.settings == header.settings && stored.header.axes == header.axes;
           });
  });
  if (!alone) return false;
  try {
    writeSingleResult(claim ? claim->path() : Path(), store.result(), header, point, inputs);
    agree(comm, [&] {
      if (!claim) return;
      claim->commit();
      for (const Path& file : jobFiles) discard(file);
      discardCheckpoints(store);
    });
  } catch (const SystemError&) {
    if (anyOver(comm, claim && claim->revoked())) return false;
    throw;
  }
  return true;
}

}  // namespace cosplit
