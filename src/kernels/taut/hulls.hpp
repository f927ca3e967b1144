// Finds the contacts of a string from left to right, in linear time on any input.
#pragma once

#include <vector>

#include "kernels/taut/runs.hpp"

namespace cosplit::kernels::taut {

/// From the anchor to the newest item: the runs between the contacts that the string would have if
/// it had only the bound on one `side`.
template <class Source, int side>
class Hull {
 public:
  using Run = typename Source::Run;

  Hull(const Source& source, double bound) : source_(source), dual_(side * bound) {}

  [[nodiscard]] bool hasContact() const { return end_ > head_ + 1; }
  [[nodiscard]] Anchor firstContact() const { return {entries_[head_ + 1].begin, dual_}; }

  template <class Visit>
  void forEachContact(Visit visit) const {
    for (std::size_t i = head_ + 1; i < end_; ++i) visit(Anchor{entries_[i].begin, dual_});
  }

  void clear() {
    head_ = end_ = 0;
    pivot_ = 0;
  }

  /// Appends `run`, and releases the contacts that `ends` no longer press against the bound.
  void push(Index begin, Run run, Ends ends) {
    if (end_ == entries_.size()) makeRoom();
    for (; end_ > head_; --end_) {
      const Entry& before = entries_[end_ - 1];
      const double compliance = source_.complianceAt(begin);
      const double left = hasContact() ? dual_ : ends.left;
      if (side * excess(before.run, compliance, run, {left, ends.right}, dual_) > 0) break;
      run = join(before.run, compliance, run);
      begin = before.begin;
    }
    entries_[end_].run = run;
    entries_[end_++].begin = begin;
  }

  /// The items from the first contact up to `end`, as one run. Taking a run apart is unstable, so
  /// this is a queue of two stacks: from each contact to a pivot, and from the pivot on.
  Run window(Index end) {
    if (entries_[head_ + 1].begin >= pivot_) {
      entries_[end_ - 1].toPivot = entries_[end_ - 1].run;
      for (std::size_t i = end_ - 1; i > head_ + 1; --i) {
        entries_[i - 1].toPivot =
            join(entries_[i - 1].run, source_.complianceAt(entries_[i].begin), entries_[i].toPivot);
      }
      pivot_ = joined_ = end;
    }
    const Run& toPivot = entries_[head_ + 1].toPivot;
    if (end == pivot_) return toPivot;
    if (joined_ == pivot_) fromPivot_ = source_.at(joined_++);
    for (; joined_ < end; ++joined_)
      fromPivot_ = join(fromPivot_, source_.complianceAt(joined_), source_.at(joined_));
    return join(toPivot, source_.complianceAt(pivot_), fromPivot_);
  }

  /// Whether the first contact would stay even with no other after it.
  [[nodiscard]] bool firstContactHolds(const Run& window, Ends ends) const {
    const double compliance = source_.complianceAt(firstContact().edge);
    return side * excess(entries_[head_].run, compliance, window, ends, dual_) >= 0;
  }

  void dropFirstRun() { ++head_; }

 private:
  struct Entry {
    Run run;
    Run toPivot;  // known if `begin` lies before the pivot
    Index begin = 0;
  };

  void makeRoom() {
    entries_.erase(entries_.begin(), entries_.begin() + static_cast<Index>(head_));
    end_ -= head_;
    head_ = 0;
    entries_.resize(2 * end_ + 64);
  }

  Source source_;
  double dual_;
  std::vector<Entry> entries_;
  std::size_t head_ = 0;
  std::size_t end_ = 0;
  Index pivot_ = 0;
  Index joined_ = 0;  // fromPivot_ holds the items before this
  Run fromPivot_;
};

/// `Source` is like Samples. A contact that it emits is final, whatever follows.
template <class Source>
class Hulls {
 public:
  Hulls(const Source& source, double bound, Anchor start)
      : source_(source), bound_(bound), upper_(source, bound), lower_(source, bound) {
    restart(start);
  }

  void restart(Anchor start) {
    anchor_ = start;
    taken_ = start.edge;
    upper_.clear();
    lower_.clear();
  }

  /// The last final contact, or the start.
  [[nodiscard]] Anchor anchor() const { return anchor_; }
  /// The edge after the newest item.
  [[nodiscard]] Index taken() const { return taken_; }
  /// They hold the only edges past the anchor that may yet become contacts.
  [[nodiscard]] const auto& upper() const { return upper_; }
  [[nodiscard]] const auto& lower() const { return lower_; }

  template <class Emit>
  void takeNext(Emit&& emit) {
    take(-bound_, bound_, emit);
  }

  /// Takes the items up to `end`, after which no contact is open.
  template <class Emit>
  void finish(Anchor end, Emit&& emit) {
    while (taken_ + 1 < end.edge) takeNext(emit);
    take(end.dual, end.dual, emit);
  }

 private:
  // The dual variable after the item lies between `least` and `most`.
  template <class Emit>
  void take(double least, double most, Emit& emit) {
    const Index item = taken_++;
    const typename Source::Run run = source_.at(item);
    upper_.push(item, run, {anchor_.dual, most});
    lower_.push(item, run, {anchor_.dual, least});
    settle(lower_, upper_, most, emit);
    settle(upper_, lower_, least, emit);
  }

  template <class Bent, class Straight, class Emit>
  void settle(Bent& bent, Straight& straight, double right, Emit& emit) {
    while (!straight.hasContact() && bent.hasContact()) {
      const typename Source::Run window = bent.window(taken_);
      if (!bent.firstContactHolds(window, {anchor_.dual, right})) return;
      anchor_ = bent.firstContact();
      emit(anchor_);
      bent.dropFirstRun();
      straight.clear();
      straight.push(anchor_.edge, window, {});
    }
  }

  Source source_;
  double bound_;
  Hull<Source, 1> upper_;
  Hull<Source, -1> lower_;
  Anchor anchor_;
  Index taken_ = 0;
};

}  // namespace cosplit::kernels::taut
