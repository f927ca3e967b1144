#pragma once

#include <vector>

#include "cosplit/handle.hpp"

namespace cosplit {

/// Several vectors as one. Each rank has its part of each, one after the other, and then a few
/// numbers that are the same on all ranks. Calls are collective.
class Pieces {
 public:
  Pieces(MPI_Comm comm, const std::vector<std::int64_t>& localSizes, std::size_t shared);

  [[nodiscard]] Vector create() const;

  /// Lends out the pieces of a whole for as long as it lives, one at a time for each Pieces.
  class Open {
   public:
    Open(const Pieces& pieces, Vec whole);
    Open(const Open&) = delete;
    Open& operator=(const Open&) = delete;
    ~Open();

    Vec operator[](std::size_t index) const { return pieces_.views_[index]; }
    [[nodiscard]] std::span<double> shared() const { return values_.last(pieces_.shared_); }

   private:
    const Pieces& pieces_;
    Writing values_;
  };

  /// In an order that does not depend on the ranks: each piece whole, then the shared numbers.
  [[nodiscard]] Vector inOrder(Vec whole) const;
  void fromOrder(Vec ordered, Vec whole) const;

 private:
  /// Calls visit(start in this rank's whole, range in the order, start in the ordered vector, its
  /// range) for each piece.
  template <class Visit>
  void forEachStretch(Vec ordered, bool reading, Visit visit) const;

  std::vector<Vector> views_;
  std::size_t shared_;
};

}  // namespace cosplit
