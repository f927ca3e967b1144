// What a store holds. Taking stock is safe while other processes write and merge.
#pragma once

#include <optional>

#include "store/part.hpp"

namespace cosplit {

struct StoredHeader {
  Path path;
  Header header;
};

struct StoredPoints {
  Path path;
  PartIndex index;
};

struct Damage {
  Path path;
  std::string cause;
};

struct Inventory {
  /// The result file first, if there is one, then the job files from the oldest on.
  std::vector<StoredHeader> headers;
  /// The result file first, if there is one, then the parts. A result lists its pending points too.
  std::vector<StoredPoints> sources;
  /// Job files and parts whose bytes are wrong.
  std::vector<Damage> damaged;
  /// Why the file at the result's path is no result; empty if it is one or there is none.
  std::string resultFault;
  bool hasResult = false;

  /// Moves job files and parts with other settings to `damaged`.
  void keepOnly(const Settings& settings);
};

/// Throws SystemError if a file cannot be read.
Inventory takeInventory(const Store& store, Verify verify);

/// Where a point is stored: in which of an inventory's sources, and under which number there.
struct Place {
  std::size_t source = 0;
  std::size_t number = 0;
};

/// The state of a sweep: a record, perhaps a pending one, for each point of its grid.
struct Ledger {
  Header header;
  Records records;
  /// Meaningful for the points that are done.
  std::vector<Place> places;
  /// What the records lie in.
  std::vector<std::shared_ptr<const std::vector<Record>>> storage;

  /// With the χ and μ that a search chose; NaN until it has.
  [[nodiscard]] Point pointAt(std::size_t index) const {
    return records[index]->resolved(header.axes.at(index));
  }
  /// A flag for each point. One that ended at a cap which the job has since raised is not done.
  [[nodiscard]] std::vector<std::uint8_t> done() const;
};

/// For the grid of `header`. The first source that has a point wins, unless a later one took it
/// past the cap.
Ledger ledgerOf(const Inventory& inventory, Header header);

/// For the sweep that the store itself describes, on a grid that holds all that is stored.
/// It drops foreign files from the inventory. Throws InputError if there is no sweep.
Ledger ledgerOf(Inventory& inventory, const Store& store);

/// Of two records of a point. One that the cap ended gives way to one that went further.
bool replaces(const Record& later, const Record& held);

/// Throws InputError if there is a result that does not fit its hashes.
void requireIntactResult(const Store& store);

}  // namespace cosplit
