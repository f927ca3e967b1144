#include "store/part.hpp"

#include <fmt/format.h>

#include <fcntl.h>
#include <algorithm>
#include <utility>

#include "io/hdf5/file.hpp"
#include "io/system/hash.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

constexpr std::size_t fullBytes = std::size_t{32} << 20;

template <class Value>
std::vector<Value> fieldOf(const std::vector<Point>& points, Value Point::*field) {
  std::vector<Value> values(points.size());
  std::ranges::transform(points, values.begin(), field);
  return values;
}

}  // namespace

void PartWriter::add(Point point, SolvedPoint solved) {
  if (layout_ == nullptr) layout_ = Vector::share(solved.solution);
  bytes_ += sizeof(Record) + solved.history.size() * sizeof(Progress);
  if (header_.contents.solution) {
    const Reading values(solved.solution);
    solutions_.insert(solutions_.end(), values.begin(), values.end());
    bytes_ += static_cast<std::size_t>(sizeOf(solved.solution)) * sizeof(double);
  }
  points_.push_back(std::move(point));
  records_.push_back(std::move(solved.record));
  histories_.push_back(std::move(solved.history));
}

bool PartWriter::full() const {
  return bytes_ >= fullBytes;
}

PointTable beginPart(hid_t file, const Header& header, const std::vector<Point>& points,
                     const Records& records, std::int64_t historyLength) {
  writeIdentity(file, "part", header.settings);
  const h5::Extents extents{std::ssize(points)};
  const h5::AxisNames axes{"point"};
  h5::Dimensions dimensions(file);
  dimensions.attach(h5::writeDataset(file, "solver", extents, fieldOf(points, &Point::solver)),
                    axes);
  dimensions.attach(h5::writeDataset(file, "chi", extents, fieldOf(points, &Point::chi)), axes);
  dimensions.attach(h5::writeDataset(file, "mu", extents, fieldOf(points, &Point::mu)), axes);
  if (header.axes.isBatch()) {
    std::vector<std::int64_t> items;
    for (const Point& point : points) items.push_back(static_cast<std::int64_t>(*point.item));
    dimensions.attach(h5::writeDataset(file, "item", extents, items), axes);
  }
  return {file, {extents, axes, historyLength}, header.contents, records, dimensions};
}

void PartWriter::describe(hid_t file) const {
  Records records;
  for (const Record& record : records_) records.push_back(&record);
  const std::int64_t longest =
      std::ssize(*std::ranges::max_element(histories_, {}, &History::size));
  beginPart(file, header_, points_, records, longest).writeHistories(0, histories_);
}

void PartWriter::compact() {
  if (layout_ != nullptr) onRoot(commOf(layout_), [&] { own_.compact(); });
}

void PartWriter::flush() {
  if (empty()) return;
  std::vector<h5::SharedDataset> shared;
  if (header_.contents.solution) {
    std::vector<h5::Slice>& slices = shared.emplace_back(h5::SharedDataset{"solution", {}}).slices;
    const std::size_t owned = localSizeOf(layout_);
    // A rank that owns whole solutions has them back to back, as the file does.
    const std::size_t together = std::cmp_equal(owned, sizeOf(layout_)) ? points_.size() : 1;
    for (std::size_t i = 0; i < points_.size(); i += together) {
      slices.push_back(
          sliceOf(layout_, std::span(solutions_).subspan(i * owned, together * owned), i));
    }
  }
  Path part;
  h5::publishShared(
      commOf(layout_), store_.folder(), store_.folder(), [&](hid_t file) { describe(file); },
      shared, [&](const Path& written) { return part = own_.nameFor(written, points_.size()); });
  if (!part.empty()) {
    own_.add(part);
    noteSavedWork();
  }
  points_.clear();
  records_.clear();
  histories_.clear();
  solutions_.clear();
  bytes_ = 0;
}

PartIndex readPartIndex(const Path& part, Verify verify) {
  {
    const Descriptor file(part, O_RDONLY);
    const std::string name = part.stem().string();
    if (!name.starts_with(fmt::format("part-{}-", file.size()))) {
      throw h5::Failure("its size is not the one it was written with");
    }
    if (verify == Verify::hash && !name.ends_with(hashOfFile(file))) {
      throw h5::Failure("its bytes are not the ones it was written with");
    }
  }
  const h5::Quiet quiet;
  const h5::Id file = h5::openFile(part);
  PartIndex index;
  index.settings = readIdentity(file, "part");
  const PointTable table(file);
  index.records = std::make_shared<std::vector<Record>>(table.readRecords());
  index.historyLength = table.historyLength();
  index.points = listOf(
      h5::Dataset(file, "solver").readTexts(), h5::Dataset(file, "chi").readAll<double>(),
      h5::Dataset(file, "mu").readAll<double>(),
      h5::hasLink(file, "item") ? h5::Dataset(file, "item").readAll<std::int64_t>() : Extents());
  if (index.points.numbers.size() != index.records->size())
    throw h5::Failure("its axes do not fit");
  return index;
}

}  // namespace cosplit
