#include "operators/random.hpp"

#include <Random123/philox.h>

#include <Random123/boxmuller.hpp>
#include <Random123/uniform.hpp>

#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

r123::Philox2x64::ctr_type bitsAt(std::uint64_t seed, Random::Stream stream, std::int64_t index) {
  return r123::Philox2x64()(
      {{static_cast<std::uint64_t>(index), static_cast<std::uint64_t>(stream)}}, {{seed}});
}

}  // namespace

double Random::uniform(std::int64_t index) const {
  return r123::u01fixedpt<double>(bitsAt(seed_, stream_, index)[0]);
}

double Random::normal(std::int64_t index) const {
  const auto bits = bitsAt(seed_, stream_, index);
  return r123::boxmuller(bits[0], bits[1]).x;
}

void Random::addNormal(Vec vector, double sigma) const {
  std::int64_t index = ownedRange(vector).begin;
  for (double& value : Writing(vector)) value += sigma * normal(index++);
}

void Random::setSigns(Vec values, std::int64_t offset) const {
  std::int64_t index = offset + ownedRange(values).begin;
  for (double& value : Writing(values)) value = uniform(index++) < 0.5 ? -1 : 1;
}

}  // namespace cosplit
