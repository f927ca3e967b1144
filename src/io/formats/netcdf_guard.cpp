#include "io/formats/netcdf_guard.hpp"

#include <utility>

namespace cosplit {
namespace {

NetcdfGuard::Guard& current() {
  static NetcdfGuard::Guard guard;
  return guard;
}

}  // namespace

NetcdfGuard::NetcdfGuard(Guard guard) : outer_(std::exchange(current(), std::move(guard))) {}

NetcdfGuard::~NetcdfGuard() {
  current() = std::move(outer_);
}

void withNetcdf(const std::function<void()>& work) {
  current() ? current()(work) : work();
}

}  // namespace cosplit
