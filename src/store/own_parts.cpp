#include "store/own_parts.hpp"

#include <algorithm>

#include "io/hdf5/file.hpp"
#include "io/system/staged.hpp"
#include "petsc/interrupt.hpp"
#include "store/claim.hpp"
#include "store/copying.hpp"
#include "store/inventory.hpp"
#include "store/reading.hpp"

namespace cosplit {
namespace {

// A part with so many points is never copied, which bounds the memory.
constexpr std::size_t mostPoints = 25'000;
constexpr std::size_t finalLevel = 99;

void writeTogether(hid_t file, const Header& header, const std::vector<StoredPoints>& sources) {
  std::vector<Point> points;
  Records records;
  std::int64_t historyLength = 0;
  for (const auto& [path, index] : sources) {
    for (const std::size_t number : index.points.numbers)
      points.push_back(index.points.axes.at(number));
    for (const Record& record : *index.records) records.push_back(&record);
    historyLength = std::max(historyLength, index.historyLength);
  }
  // A part with item 0 alone does not look like one of a batch.
  for (Point& point : points) point.item = point.item.value_or(0);
  const PointTable table = beginPart(file, header, points, records, historyLength);
  Copier copier;
  std::size_t next = 0;
  for (const auto& [path, index] : sources) {
    std::vector<Move> moves;
    while (moves.size() < index.records->size()) moves.push_back({moves.size(), next++});
    const h5::Id from = h5::openFile(path);
    copier.copyPoints(PointTable(from), table, moves, header.contents);
  }
}

}  // namespace

Path OwnParts::nameFor(const Path& written, std::size_t points, std::size_t level) const {
  return store_.partFor(
      written, {group_, points >= mostPoints ? finalLevel : std::min(level, finalLevel - 1)});
}

std::size_t OwnParts::levelOf(const Path& part) const {
  return store_.originOf(part)->level;
}

void OwnParts::add(const Path& part) {
  if (levelOf(part) != finalLevel && std::ranges::count(parts_, part) == 0) parts_.push_back(part);
}

void OwnParts::adoptEarlier() {
  for (const Path& part : store_.files("part")) {
    const std::optional<Store::Origin> origin = store_.originOf(part);
    if (origin && origin->group % static_cast<std::size_t>(header_.groups) == group_) add(part);
  }
  std::ranges::stable_sort(parts_, std::greater(), [&](const Path& part) { return levelOf(part); });
  adopted_ = true;
}

// Copying large parts may take a tenth of the time, and half of the free disk.
bool OwnParts::canAfford(std::span<const Path> parts) const {
  constexpr std::uintmax_t trifle = 64 << 20;
  std::uintmax_t bytes = 0;
  std::error_code unknown;
  for (const Path& part : parts) {
    const std::uintmax_t size = std::filesystem::file_size(part, unknown);
    bytes += unknown ? 0 : size;
  }
  return bytes < trifle || (10 * spent_ < Clock::now() - start_ &&
                            bytes < std::filesystem::space(store_.folder(), unknown).available / 2);
}

// Parts that a merge has taken drop out. So do damaged ones, which the next merge sets aside.
void OwnParts::replaceFrom(std::size_t first) {
  std::vector<StoredPoints> sources;
  std::size_t points = 0;
  for (const Path& part : std::span(parts_).subspan(first)) {
    if (readStored(part, [&] {
          sources.push_back({part, readPartIndex(part, Verify::hash)});
        }).wasRead())
      points += sources.back().index.records->size();
  }
  const std::size_t level = levelOf(parts_[first]) + 1;
  if (sources.empty()) return parts_.resize(first);
  StagedFile staged(store_.folder());
  h5::writeFile(staged.path(), store_.folder(),
                [&](hid_t file) { writeTogether(file, header_, sources); });
  const Path whole = nameFor(staged.path(), points, level);
  staged.publish(whole);
  parts_.resize(first);
  add(whole);
  for (const StoredPoints& source : sources) {
    if (source.path != whole) discard(source.path);
  }
}

// The last two go together, with all that have the level of the one before the last.
void OwnParts::compact() {
  const Clock::time_point begun = Clock::now();
  const auto mostParts =
      static_cast<std::size_t>(std::clamp<std::int64_t>(16 / header_.groups, 3, 12));
  try {
    if (!adopted_) adoptEarlier();
    if (parts_.size() <= mostParts || Claim::isHeld(store_)) return;
    std::size_t first = parts_.size() - 2;
    while (first >= mostParts ||
           (first > 0 && levelOf(parts_[first - 1]) == levelOf(parts_[first])))
      --first;
    if (canAfford(std::span(parts_).subspan(first))) replaceFrom(first);
  } catch (const SystemError&) {  // NOLINT(*-empty-catch): every point is still in some part
  } catch (const Interrupted&) {  // NOLINT(*-empty-catch): the worker sees the signal too
  }
  spent_ += Clock::now() - begun;
}

}  // namespace cosplit
