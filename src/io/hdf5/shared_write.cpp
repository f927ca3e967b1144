// The ranks write side by side, at the offsets that HDF5 reports, but not through MPI-IO. That of
// Open MPI 4.1 aborts on paths of about 250 characters, and a collective write that fails on one
// rank can leave the others waiting.
#include "io/hdf5/shared_write.hpp"

#include <fcntl.h>

#include <linux/magic.h>
#include <sys/vfs.h>
#include <algorithm>
#include <optional>

#include "io/hdf5/file.hpp"
#include "io/system/patience.hpp"
#include "io/system/staged.hpp"
#include "petsc/comm.hpp"

namespace cosplit::h5 {

namespace {

using Visit = std::function<void(std::uint64_t offset, std::span<const std::byte>)>;

bool isOnNfs(const Path& path) {
  struct statfs system {};
  return statfs(path.c_str(), &system) != 0 || system.f_type == NFS_SUPER_MAGIC;
}

// Reads back both ends of a slice, since only there can another rank's cached page overwrite it.
void requireEnds(const Descriptor& file, std::uint64_t offset, std::span<const std::byte> bytes,
                 const Path& shownAs) {
  constexpr std::size_t largestPage = 1 << 16;
  std::vector<std::byte> found(std::min(bytes.size(), largestPage));
  for (const std::size_t first : {std::size_t{0}, bytes.size() - found.size()}) {
    file.readAt(offset + first, found);
    errno = EIO;
    if (!std::ranges::equal(found, bytes.subspan(first, found.size())))
      failWithErrno("read back", shownAs);
  }
}

}  // namespace

void writeShared(MPI_Comm comm, const Path& path, const Path& shownAs,
                 const std::function<void(hid_t)>& describe,
                 const std::vector<SharedDataset>& datasets) {
  const std::vector<std::uint64_t> offsets = fromRoot(comm, [&] {
    std::vector<std::uint64_t> found;
    writeFile(path, shownAs, [&](hid_t file) {
      describe(file);
      for (const SharedDataset& dataset : datasets) {
        found.push_back(Dataset(file, dataset.name).offsetInFile());
      }
    });
    return found;
  });
  std::string name = path.string();
  broadcast(comm, name);
  const auto forEachSlice = [&](const Visit& visit) {
    for (std::size_t i = 0; i < datasets.size(); ++i) {
      for (const Slice& slice : datasets[i].slices)
        visit(offsets[i] + static_cast<std::uint64_t>(slice.first) * sizeof(double),
              std::as_bytes(slice.values));
    }
  };
  // Without O_DSYNC, a client of NFS may widen a write to its whole cached page, over the bytes of
  // another.
  const bool sharesPages = sizeOf(comm) > 1 && anyOver(comm, isOnNfs(name));
  agree(comm, [&] {
    const Descriptor file(name, O_WRONLY | (sharesPages ? O_DSYNC : 0), shownAs);
    forEachSlice([&](std::uint64_t offset, auto bytes) { file.writeAt(offset, bytes); });
    file.sync();
  });
  if (!sharesPages) return;
  agree(comm, [&] {
    const Descriptor file(name, O_RDONLY, shownAs);
    posix_fadvise(file.get(), 0, 0, POSIX_FADV_DONTNEED);
    forEachSlice(
        [&](std::uint64_t offset, auto bytes) { requireEnds(file, offset, bytes, shownAs); });
  });
}

void publishShared(MPI_Comm comm, const Path& folder, const Path& shownAs,
                   const std::function<void(hid_t)>& describe,
                   const std::vector<SharedDataset>& datasets,
                   const std::function<Path(const Path&)>& destination) {
  patiently([&] {
    std::optional<StagedFile> staged;
    onRoot(comm, [&] { staged.emplace(folder); });
    writeShared(comm, staged ? staged->path() : Path(), shownAs, describe, datasets);
    agree(comm, [&] {
      if (staged) staged->publish(destination(staged->path()));
    });
  });
}

}  // namespace cosplit::h5
