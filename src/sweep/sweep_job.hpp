#pragma once

#include <functional>
#include <memory>

#include "cosplit/model.hpp"
#include "io/result/result_file.hpp"
#include "problems/scores/search.hpp"
#include "problems/scores/trials.hpp"
#include "store/inventory.hpp"

namespace cosplit {

/// What the points of one item share.
struct ItemModel {
  std::shared_ptr<const Model> model;
  /// Optional: adds the scores of a solution to its record.
  std::function<void(Penalty, Vec, Record&)> score{};
  /// Of a job that searches: where, and what scores its trials.
  SearchSpace space{};
  std::function<std::unique_ptr<Trials>()> createTrials{};
};

/// A sweep, as one group of ranks sees it. Its vectors live on that group's communicator.
struct SweepJob {
  Header header;
  /// In a batch, these are of a typical item.
  Vector input;
  ItemModel itemModel;
  /// Gives a Split the user's settings, all but the type.
  std::function<void(Split&)> configure;
  /// A vector like the solutions.
  Vector layout{};
  /// Optional: is told of each point that fails, on all ranks of the group, in place of standard
  /// error.
  std::function<void(const std::string&)> complain{};
  /// Problem::spread at the first point.
  double spread = unbounded;
  /// The bytes that a rank will need.
  double memory = 0;
  /// Where the header's contents have them.
  Vector positions{};
  Vector weights{};
  /// Optional: the axes with more values beyond the ends on which the best point lies.
  std::function<Axes(const Axes&, const Ledger&)> widened{};

  /// Of a batch. The first throws InputError for an item that cannot be solved. The second writes
  /// the input of all items and any weights of their own, on rank 0 alone.
  std::function<ItemModel(std::size_t item)> itemModelOf{};
  std::function<void(hid_t file)> writeItems{};

  /// The inputs that `writeItems` does not write.
  [[nodiscard]] Inputs inputs() const;
  /// Writes the job file; see store/admission.hpp.
  void announceIn(const Store& store) const;
};

/// Fills in the layout and the predicted costs. Throws InputError if any point cannot be solved as
/// asked.
void predictCosts(SweepJob& job);

}  // namespace cosplit
