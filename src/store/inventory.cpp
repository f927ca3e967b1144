#include "store/inventory.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/hdf5/file.hpp"
#include "io/system/patience.hpp"
#include "store/reading.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

// A file that is gone was taken in by a newer part, which another listing has, or by a merge, and
// then the result, which is read last, has it.
template <class Read>
void readEach(const Store& store, std::string_view kind, Inventory& inventory, Read read) {
  constexpr int mostListings = 10;
  std::set<Path> seen;
  bool missed = true;
  for (int listing = 0; std::exchange(missed, false) && listing < mostListings; ++listing) {
    for (const Path& path : store.files(kind)) {
      if (!seen.insert(path).second) continue;
      const Fate fate = readStored(path, [&] { read(path); });
      if (!fate.damage.empty()) inventory.damaged.push_back({path, fate.damage});
      missed = missed || fate.gone;
    }
  }
}

void readResult(const Path& path, Verify verify, Inventory& inventory) {
  if (!isThere(path)) return;
  const auto read = [&] {
    const h5::Id file = h5::openFile(path);
    Header header = readHeader(file, "result");
    if (verify == Verify::hash) verifyHashes(file);
    const PointTable table(file);
    // Not in one list with the rest: g++ 12 destroys a nested aggregate twice if a later member
    // throws.
    PartIndex index{header.settings, {header.axes, {}}, {}};
    index.records = std::make_shared<std::vector<Record>>(table.readRecords());
    index.historyLength = table.historyLength();
    if (index.records->size() != header.axes.size()) throw h5::Failure("its axes do not fit");
    inventory.headers.insert(inventory.headers.begin(), {path, std::move(header)});
    inventory.sources.insert(inventory.sources.begin(), {path, std::move(index)});
    inventory.hasResult = true;
  };
  inventory.resultFault = readStored(path, read).damage;
}

// The latest header, widened to hold whatever runs that started side by side have stored.
Header commonHeader(const Inventory& inventory) {
  const Header& latest = inventory.headers.back().header;
  Header header = latest;
  for (const StoredHeader& stored : inventory.headers) {
    header.axes.include(stored.header.axes);
    header.contents.sure = header.contents.sure || stored.header.contents.sure;
    header.contents.whiteness = header.contents.whiteness || stored.header.contents.whiteness;
    header.contents.heldOut = header.contents.heldOut || stored.header.contents.heldOut;
    if (header.contents.score == Score::none) header.contents.score = stored.header.contents.score;
  }
  for (const StoredPoints& source : inventory.sources)
    header.axes.include(source.index.points.axes);
  if (header.axes == latest.axes) return header;

  header.predictedCost.assign(header.axes.size(), std::ranges::max(latest.predictedCost));
  for (const auto& [path, stored] : inventory.headers) {
    const Renumbering renumbered(stored.axes, header.axes);
    for (std::size_t i = 0; i < stored.axes.size(); ++i) {
      if (const auto point = renumbered(i)) {
        header.predictedCost[*point] = stored.predictedCost[i];
      }
    }
  }
  return header;
}

}  // namespace

bool replaces(const Record& later, const Record& held) {
  return !held.done() ||
         (held.reason == Reason::iterationCap && later.iterations > held.iterations);
}

void requireIntactResult(const Store& store) {
  const Path& path = store.result();
  if (!isThere(path)) return;
  bool opened = false;
  const std::string fault = readStored(path, [&] {
                              const h5::Id file = h5::openFile(path);
                              opened = true;
                              verifyHashes(file);
                            }).damage;
  if (opened && !fault.empty())
    throw InputError(fmt::format("cannot read {} as a result: {}", path.string(), fault));
}

Inventory takeInventory(const Store& store, Verify verify) {
  Inventory inventory;
  readEach(store, "part", inventory, [&](const Path& path) {
    inventory.sources.push_back({path, readPartIndex(path, verify)});
  });
  readEach(store, "job", inventory, [&](const Path& path) {
    inventory.headers.push_back({path, readHeader(h5::openFile(path), "job")});
  });
  readResult(store.result(), verify, inventory);
  return inventory;
}

void Inventory::keepOnly(const Settings& settings) {
  const auto isForeign = [&](const Path& path, const Settings& own) {
    if (own == settings) return false;
    damaged.push_back({path, "it belongs to another sweep: " + describeDifferences(own, settings)});
    return true;
  };
  std::erase_if(headers,
                [&](const StoredHeader& s) { return isForeign(s.path, s.header.settings); });
  std::erase_if(sources,
                [&](const StoredPoints& s) { return isForeign(s.path, s.index.settings); });
}

std::vector<std::uint8_t> Ledger::done() const {
  std::vector<std::uint8_t> flags(records.size());
  const auto raised = header.notes.find("raised_max_it");
  const double cap = raised != header.notes.end() ? toReal(raised->second).value_or(0) : 0;
  std::ranges::transform(records, flags.begin(), [&](const Record* record) {
    return record->done() && (record->reason != Reason::iterationCap ||
                              static_cast<double>(record->iterations) >= cap);
  });
  return flags;
}

Ledger ledgerOf(const Inventory& inventory, Header header) {
  static const Record pending;
  const std::size_t size = header.axes.size();
  Ledger ledger{std::move(header), Records(size, &pending), std::vector<Place>(size), {}};
  for (std::size_t source = 0; source < inventory.sources.size(); ++source) {
    const PartIndex& stored = inventory.sources[source].index;
    const std::vector<std::size_t>& numbers = stored.points.numbers;
    const Renumbering renumbered(stored.points.axes, ledger.header.axes);
    ledger.storage.push_back(stored.records);
    for (std::size_t number = 0; number < stored.records->size(); ++number) {
      const std::optional<std::size_t> point =
          renumbered(numbers.empty() ? number : numbers[number]);
      if (!point || !replaces((*stored.records)[number], *ledger.records[*point])) continue;
      ledger.records[*point] = &(*stored.records)[number];
      ledger.places[*point] = {source, number};
    }
  }
  return ledger;
}

Ledger ledgerOf(Inventory& inventory, const Store& store) {
  const std::string name = store.result().string();
  if (!inventory.resultFault.empty()) {
    throw InputError(fmt::format("cannot read {} as a result: {}", name, inventory.resultFault));
  }
  if (inventory.headers.empty()) {
    throw InputError(
        inventory.sources.empty() && inventory.damaged.empty()
            ? fmt::format("there is no sweep at {}; name the -output of one that has started", name)
            : fmt::format("{} has no readable job file; run the sweep's command again, which keeps "
                          "the finished points",
                          store.folder().string()));
  }
  const Settings settings = inventory.headers.front().header.settings;
  inventory.keepOnly(settings);
  return ledgerOf(inventory, commonHeader(inventory));
}

}  // namespace cosplit
