#include "io/hdf5/driver.hpp"

#if __has_include(<H5FDdevelop.h>)
#include <H5FDdevelop.h>
#endif

#include <cerrno>
#include <cstring>

namespace cosplit::h5 {
namespace {

// HDF5 shows the functions of its default driver only through an open file.
const H5FD_class_t& usualDriver() {
  static const H5FD_class_t driver = [] {
    const Id access(H5Pcreate(H5P_FILE_ACCESS));
    ok(H5Pset_fapl_sec2(access));
    H5FD_t* file = H5FDopen("/dev/null", H5F_ACC_RDONLY, access, HADDR_UNDEF);
    if (file == nullptr) throwFailure();
    const H5FD_class_t found = *file->cls;
    H5FDclose(file);
    return found;
  }();
  return driver;
}

template <auto call, class... Arguments>
herr_t unlessClosing(Arguments... arguments) {
  const herr_t status = (usualDriver().*call)(arguments...);
  return status < 0 && Id::blameClose(std::strerror(errno)) ? 0 : status;
}

hid_t& registered() {
  static hid_t id = H5I_INVALID_HID;
  return id;
}

// HDF5 calls this when a host program shuts it down, and may be started again afterwards.
herr_t forgetRegistration() {
  registered() = H5I_INVALID_HID;
  return 0;
}

}  // namespace

void useOwnDriver(hid_t access) {
  // The registration is never released: a file drops its own reference before it calls `close`.
  if (registered() < 0) {
    H5FD_class_t driver = usualDriver();
    driver.terminate = forgetRegistration;
    // Each opening reads the file as it is now, and shares no cache with an earlier one.
    driver.cmp = nullptr;
    driver.write = unlessClosing<&H5FD_class_t::write>;
    driver.truncate = unlessClosing<&H5FD_class_t::truncate>;
    driver.close = unlessClosing<&H5FD_class_t::close>;
    registered() = ok(H5FDregister(&driver));
  }
  ok(H5Pset_driver(access, registered(), nullptr));
}

}  // namespace cosplit::h5
