#include "petsc/exchange.hpp"

#include <algorithm>
#include <utility>

namespace cosplit {
namespace {

constexpr MPI_Aint valueBytes = sizeof(double);

}  // namespace

void Runs::addBytes(int rank, MPI_Aint start, std::int64_t length) {
  constexpr std::int64_t longest = 1 << 28;
  for (std::int64_t done = 0; done < length; done += longest) {
    List& list = lists_[rank];
    const auto piece = static_cast<int>(std::min(longest, length - done));
    const MPI_Aint first = start + done * valueBytes;
    if (!list.starts.empty() && list.lengths.back() < longest &&
        list.starts.back() + list.lengths.back() * valueBytes == first) {
      list.lengths.back() += piece;
    } else {
      list.starts.push_back(first);
      list.lengths.push_back(piece);
    }
  }
}

void Runs::add(int rank, std::int64_t offset, std::int64_t length) {
  addBytes(rank, offset * valueBytes, length);
}

void Runs::add(int rank, const double* first, std::int64_t length) {
  MPI_Aint address = 0;
  check(MPI_Get_address(first, &address));
  addBytes(rank, address, length);
}

Exchange::Message::Message(int peer, const Runs::List& runs) : rank(peer) {
  check(MPI_Type_create_hindexed(static_cast<int>(runs.starts.size()), runs.lengths.data(),
                                 runs.starts.data(), MPI_DOUBLE, &type));
  check(MPI_Type_commit(&type));
}

Exchange::Message::Message(Message&& other) noexcept
    : rank(other.rank), type(std::exchange(other.type, MPI_DATATYPE_NULL)) {}

Exchange::Message::~Message() {
  if (type != MPI_DATATYPE_NULL && !PetscFinalizeCalled) MPI_Type_free(&type);
}

Exchange::Exchange(MPI_Comm comm, const Runs& sent, const Runs& received) : comm_(comm) {
  for (const auto& [rank, runs] : sent.lists_) sent_.emplace_back(rank, runs);
  for (const auto& [rank, runs] : received.lists_) received_.emplace_back(rank, runs);
}

void Exchange::operator()(const double* from, double* to) const {
  std::vector<MPI_Request> requests(sent_.size() + received_.size());
  MPI_Request* next = requests.data();
  for (const Message& message : received_)
    check(MPI_Irecv(to, 1, message.type, message.rank, 0, comm_, next++));
  for (const Message& message : sent_)
    check(MPI_Isend(from, 1, message.type, message.rank, 0, comm_, next++));
  check(MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE));
}

void Exchange::operator()() const {
  (*this)(static_cast<double*>(MPI_BOTTOM), static_cast<double*>(MPI_BOTTOM));
}

}  // namespace cosplit
