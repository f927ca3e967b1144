// The netCDF library is not safe for threads, and a host program may use it too.
#pragma once

#include <functional>

namespace cosplit {

/// While this lives, `withNetcdf` hands its work to `guard`, which runs it under the host's lock.
class NetcdfGuard {
 public:
  using Guard = std::function<void(const std::function<void()>&)>;

  explicit NetcdfGuard(Guard guard);
  NetcdfGuard(const NetcdfGuard&) = delete;
  NetcdfGuard& operator=(const NetcdfGuard&) = delete;
  ~NetcdfGuard();

 private:
  Guard outer_;
};

/// Every call of the library is made within `work`. It may be nested.
void withNetcdf(const std::function<void()>& work);

}  // namespace cosplit
