#include "problems/models/weights.hpp"

#include <fmt/format.h>

#include <cmath>

#include "arrays/median.hpp"
#include "cosplit/error.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

Array withoutWeightless(const Array& data, Vec weights) {
  constexpr double largest = 1e30;
  MPI_Comm comm = commOf(weights);
  Array observed{data.shape, copyOf(data.values)};
  const std::int64_t begin = ownedRange(weights).begin;
  const Reading w(weights);
  const Writing z(observed.values);
  bool any = false;
  agree(comm, [&] {
    for (std::size_t i = 0; i < z.size(); ++i) {
      if (w[i] == 0 || std::isnan(w[i])) z[i] = NAN;
      if (std::isnan(z[i])) continue;
      any = true;
      if (w[i] >= 1 / largest && w[i] <= largest) continue;
      throw InputError(fmt::format(
          "the weight at index {} (from 0) is {}; it must be 0, or lie between {:g} and {:g}",
          begin + static_cast<std::int64_t>(i), w[i], 1 / largest, largest));
    }
  });
  if (!anyOver(comm, any)) throw InputError("no sample has a weight above 0");
  return observed;
}

double typicalWeight(Vec weights) {
  if (weights == nullptr) return 1;
  const Reading w(weights);
  return medianOf(weights, [&](std::size_t i) { return w[i] > 0 ? w[i] : NAN; }).value_or(1);
}

}  // namespace cosplit
