#include "io/hdf5/file.hpp"

#include <fmt/format.h>

#include "io/hdf5/driver.hpp"

namespace cosplit::h5 {
namespace {

// Locks fail on some Lustre and NFS mounts, and no file here is ever read while it is written.
Id accessWithoutLocks() {
  Id access(H5Pcreate(H5P_FILE_ACCESS));
  useOwnDriver(access);
  ok(H5Pset_file_locking(access, false, true));
  // The sieve would read and rewrite 64 KiB around every short row.
  ok(H5Pset_sieve_buf_size(access, 0));
  return access;
}

void writeTo(const std::function<Id()>& open, const Path& shownAs,
             const std::function<void(hid_t)>& fill) {
  const Quiet quiet;
  try {
    Id::takeFailedClose();
    fill(open());
    // Datasets and the file write their last bytes as they close.
    if (const std::string cause = Id::takeFailedClose(); !cause.empty()) throw Failure(cause);
  } catch (const Failure& failure) {
    throw SystemError(fmt::format("cannot write {}: {}", shownAs.string(), failure.what()));
  }
}

}  // namespace

Id openFile(const Path& path) {
  const Quiet quiet;
  return Id(H5Fopen(path.c_str(), H5F_ACC_RDONLY, accessWithoutLocks()));
}

void writeFile(const Path& path, const Path& shownAs, const std::function<void(hid_t)>& fill) {
  writeTo(
      [&] {
        // netCDF-4 wants the order of creation, and the format of HDF5 1.8, which has checksums.
        const Id creation(H5Pcreate(H5P_FILE_CREATE));
        constexpr unsigned ordered = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
        ok(H5Pset_link_creation_order(creation, ordered));
        ok(H5Pset_attr_creation_order(creation, ordered));
        ok(H5Pset_obj_track_times(creation, false));
        const Id access = accessWithoutLocks();
        ok(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
        return Id(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access));
      },
      shownAs, fill);
}

void updateFile(const Path& path, const Path& shownAs, const std::function<void(hid_t)>& fill) {
  writeTo([&] { return Id(H5Fopen(path.c_str(), H5F_ACC_RDWR, accessWithoutLocks())); }, shownAs,
          fill);
}

bool hasLink(hid_t group, const std::string& name) {
  return ok(H5Lexists(group, name.c_str(), H5P_DEFAULT)) > 0;
}

}  // namespace cosplit::h5
