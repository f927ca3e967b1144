#include "io/export/arrays.hpp"

#include <algorithm>

namespace cosplit {
namespace {

class OutgoingSource final : public ArraySource {
 public:
  explicit OutgoingSource(const Outgoing& array) : array_(array) {
    extents = array.arrangement.inOrder(array.arrangement.orderFor()).extents;
  }

  void read(std::int64_t first, std::span<double> values) override { array_.read(first, values); }

 private:
  const Outgoing& array_;
};

}  // namespace

std::unique_ptr<ArraySource> Outgoing::inOrder(const AxisOrder& order) const {
  const AxisOrder own = arrangement.orderFor();
  AxisOrder places;
  for (const std::size_t axis : order)
    places.push_back(static_cast<std::size_t>(std::ranges::find(own, axis) - own.begin()));
  return rearranged(std::make_unique<OutgoingSource>(*this), places);
}

}  // namespace cosplit
