// Robust statistics of distributed values, the same on any rank count. Calls are collective.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "cosplit/shape.hpp"

namespace cosplit {

/// The lower median of all ranks' values, none of which is NaN; nothing if there are none.
std::optional<double> medianOver(MPI_Comm comm, std::span<const double> values);

/// The median of valueAt(i) over this rank's places i in `layout` that belong to `channel` of
/// `channels`, leaving out NaNs. It looks at a fixed sample of a long vector, unless that has too
/// few.
std::optional<double> medianOf(Vec layout, const std::function<double(std::size_t)>& valueAt,
                               std::int64_t channel = 0, std::int64_t channels = 1);

}  // namespace cosplit
