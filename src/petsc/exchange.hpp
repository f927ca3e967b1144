#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "cosplit/handle.hpp"

namespace cosplit {

/// Runs of values, by the rank that they go to or come from. Both ranks list them in one order.
class Runs {
 public:
  /// From that many values past the start that the exchange will be given.
  void add(int rank, std::int64_t offset, std::int64_t length);
  /// From that very address, for an exchange that is given no start.
  void add(int rank, const double* first, std::int64_t length);

 private:
  friend class Exchange;
  struct List {
    std::vector<MPI_Aint> starts;
    std::vector<int> lengths;
  };
  void addBytes(int rank, MPI_Aint start, std::int64_t length);

  std::map<int, List> lists_;
};

/// Moves runs of values between ranks, straight from and to where they lie, in one message for each
/// pair. Only the ranks concerned take part. A PetscSF would keep an index and a copy of each
/// value.
class Exchange {
 public:
  Exchange(MPI_Comm comm, const Runs& sent, const Runs& received);

  void operator()(const double* from, double* to) const;
  void operator()() const;

 private:
  struct Message {
    Message(int peer, const Runs::List& runs);
    Message(Message&& other) noexcept;
    Message& operator=(Message&&) = delete;
    ~Message();

    int rank;
    MPI_Datatype type = MPI_DATATYPE_NULL;
  };

  MPI_Comm comm_;
  std::vector<Message> sent_;
  std::vector<Message> received_;
};

}  // namespace cosplit
