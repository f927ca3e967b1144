#include "kernels/taut/contacts.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/taut/hulls.hpp"
#include "kernels/taut/lanes.hpp"

namespace cosplit::kernels::taut {
namespace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

// Edges that may be contacts, in any order.
struct Candidates {
  void operator()(Anchor contact) { edges.push_back(contact.edge); }

  void appendLinks(const String& share, Anchor from, Index end, std::vector<Link>& links) {
    edges.push_back(end);
    std::ranges::sort(edges);
    for (const Index edge : edges) {
      if (edge <= from.edge) continue;
      links.push_back({joinAll(Samples<ElasticRun>{share}, from.edge, edge), from.edge,
                       share.complianceAt(from.edge), from.dual});
      from = {edge, unknown};
    }
  }

  std::vector<Index> edges;
};

// All dual variables rise with the one at the start, so a contact that both of its extremes lead
// to is true. Returns the first such contact, if there is one.
template <class Source>
std::optional<Anchor> openHead(const Source& source, std::vector<Link>& links) {
  const String& share = source.string;
  Hulls high(source, share.bound, {0, share.bound});
  Hulls low(source, share.bound, {0, -share.bound});
  Candidates candidates;
  while (high.taken() < share.size() && high.anchor() != low.anchor()) {
    high.takeNext(candidates);
    low.takeNext(candidates);
  }
  const bool met = high.anchor() == low.anchor();
  if (!met) {
    high.upper().forEachContact(std::ref(candidates));
    low.lower().forEachContact(std::ref(candidates));
  }
  candidates.appendLinks(share, {0, unknown}, met ? high.anchor().edge : share.size(), links);
  return met ? std::optional(high.anchor()) : std::nullopt;
}

// Walks along a share with the hulls, and leaps wherever a guess of the lanes proves true.
template <class Source>
class Walk {
 public:
  Walk(const Source& source, Anchor start, Mark* marks)
      : share_(source.string), hulls_(source, share_.bound, start), marks_(marks) {
    settled_ = start.edge;
  }

  // Guesses that were of little use are not tried again for a while.
  void leapTo(Index end) {
    constexpr Index tile = LaneScan::slices * LaneScan::longestSlice;
    constexpr Index longestPause = 32 * tile;
    LaneScan scan;
    for (Index pause = 0; hulls_.taken() < end;) {
      const Index begin = hulls_.taken();
      const Index tileEnd = scan.run(share_, begin, marks_);
      if (tileEnd == begin) return;
      const Index leapt = crossTile(scan, begin, std::min(end, tileEnd));
      pause = 4 * leapt > tileEnd - begin ? 0 : std::min(2 * pause + tile, longestPause);
      stepTo(std::min(end, hulls_.taken() + pause));
    }
  }

  void stepTo(Index end) {
    while (hulls_.taken() < end) hulls_.takeNext([this](Anchor contact) { record(contact); });
  }

  void finish() {
    hulls_.finish({share_.size(), 0}, [this](Anchor contact) { record(contact); });
    clearRest();
  }

  void leaveOpen(std::vector<Link>& links) {
    stepTo(share_.size());
    clearRest();
    Candidates candidates;
    hulls_.upper().forEachContact(std::ref(candidates));
    hulls_.lower().forEachContact(std::ref(candidates));
    candidates.appendLinks(share_, hulls_.anchor(), share_.size(), links);
  }

 private:
  void record(Anchor contact) {
    if (settled_ + 1 < contact.edge) std::fill(marks_ + settled_ + 1, marks_ + contact.edge, 0);
    settled_ = contact.edge;
    marks_[settled_] = markOf(contact.dual);
  }

  void clearRest() { std::fill(marks_ + settled_ + 1, marks_ + share_.size() + 1, 0); }

  // It never leaps to where the hulls have been, so no sample is taken twice.
  Index crossTile(const LaneScan& scan, Index begin, Index end) {
    Index leapt = 0;
    Index reachable = 0;  // the last guess of the slice in which one has proved true
    while (hulls_.taken() < end) {
      Anchor target;
      hulls_.takeNext([&](Anchor contact) {
        if (contact.edge > std::max(begin, reachable) &&
            marks_[contact.edge] == markOf(contact.dual)) {
          reachable = scan.lastContactFrom(contact.edge, marks_);
          target = {reachable, marks_[reachable] * share_.bound};
        }
        record(contact);
      });
      if (target.edge <= hulls_.taken()) continue;
      leapt += target.edge - hulls_.taken();
      settled_ = target.edge;
      hulls_.restart(target);
    }
    return leapt;
  }

  String share_;
  Hulls<Source> hulls_;
  Mark* marks_;
  Index settled_ = 0;  // the marks up to this edge are true
};

template <class Run>
std::vector<Link> findWith(const String& share, Search search, std::span<Mark> marks) {
  const Samples<Run> source{share};
  std::vector<Link> links;
  const std::optional<Anchor> start = search.first ? Anchor{} : openHead(source, links);
  std::fill_n(marks.begin(), (start ? start->edge : share.size()) + 1, 0);
  if (!start) return links;
  if (start->edge > 0) marks.data()[start->edge] = markOf(start->dual);

  Walk walk(source, *start, marks.data());
  if (search.inLanes) walk.leapTo(share.size() - 1);
  links.push_back({{}, start->edge, 0, start->dual});
  if (search.last) {
    walk.finish();
    links.push_back({{}, share.size(), 0, 0});
  } else {
    walk.leaveOpen(links);
  }
  return links;
}

struct Links {
  using Run = ElasticRun;

  const Link* links;

  [[nodiscard]] Run at(Index k) const { return links[k].run; }
  [[nodiscard]] double complianceAt(Index edge) const { return links[edge].compliance; }
  [[nodiscard]] bool isKnown(Index edge) const { return !std::isnan(links[edge].dual); }

  /// The nearest edges with known dual variables on either side of one without.
  [[nodiscard]] std::pair<Anchor, Anchor> around(Index edge) const {
    Index before = edge;
    Index after = edge;
    while (!isKnown(before)) --before;
    while (!isKnown(after)) ++after;
    return {{before, links[before].dual}, {after, links[after].dual}};
  }
};

// Both neighbours compute the same, to the last digit.
Border borderAt(const Links& chain, Index edge, const String& share) {
  if (chain.isKnown(edge)) return {chain.links[edge].dual};
  const auto [left, right] = chain.around(edge);
  const double dual = freeDual(joinAll(chain, left.edge, edge), chain.complianceAt(edge),
                               joinAll(chain, edge, right.edge), {left.dual, right.dual});
  Border border{std::clamp(dual, -share.bound, share.bound)};
  if (share.compliance == 0) {
    const ElasticRun segment = joinAll(chain, left.edge, right.edge);
    border.level = segment.first + segment.shared * (right.dual - left.dual);
  }
  return border;
}

}  // namespace

std::vector<Link> findContacts(const String& share, Search search, std::span<Mark> marks) {
  return share.compliance == 0 ? findWith<RigidRun>(share, search, marks)
                               : findWith<ElasticRun>(share, search, marks);
}

std::pair<Border, Border> settleContacts(const String& share, std::vector<Link> links, Index begin,
                                         Index end, std::span<Mark> marks) {
  links.push_back({});  // the end of the string
  const Links chain{links.data()};
  Index solved = -1;
  for (const Index edge : {begin, end}) {
    if (edge < solved || chain.isKnown(edge)) continue;
    const auto [left, right] = chain.around(edge);
    Hulls(chain, share.bound, left).finish(right, [&](Anchor contact) {
      Link& link = links.data()[contact.edge];
      link.dual = contact.dual;
      if (contact.edge > begin && contact.edge < end)
        marks.data()[link.edge] = markOf(contact.dual);
    });
    solved = right.edge;
  }
  return {borderAt(chain, begin, share), borderAt(chain, end, share)};
}

}  // namespace cosplit::kernels::taut
