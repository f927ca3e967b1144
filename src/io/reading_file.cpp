#include "io/reading_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/formats/series.hpp"
#include "io/hdf5/id.hpp"
#include "io/system/hash.hpp"
#include "io/system/patience.hpp"
#include "petsc/comm.hpp"

namespace cosplit {

namespace {

const char* verdictOn(std::string_view cause) {
  const auto says = [&](const char* words) { return cause.find(words) != std::string_view::npos; };
  if (says("already open for write"))
    return "its writer has not closed it; wait, or if that has died, run h5clear -s on it";
  if (says("version number") || says("bad version"))
    return "it is damaged, or needs a newer HDF5; then convert it with h5format_convert";
  if (says("memory allocation failed")) return "unpacking it needs more memory than there is";
  if (says("conversion")) return "HDF5 cannot turn its type into doubles; save it in a plain one";
  return "it is damaged or cut short";
}

}  // namespace

void readingFile(MPI_Comm comm, const Path& path, const std::function<void()>& work) {
  agree(comm, [&] {
    if (!isSeries(path)) requireReadable(path);
    const h5::Quiet quiet;
    try {
      work();
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", path.string(), error.what()));
    } catch (const h5::Failure& failure) {
      if (errnoOf(failure) != 0)
        throw SystemError(fmt::format("cannot read {}: {}", path.string(), failure.what()));
      throw InputError(
          fmt::format("{}: {} ({})", path.string(), verdictOn(failure.what()), failure.what()));
    }
  });
}

void requireSameFile(MPI_Comm comm, const Path& path, const Extents& extents) {
  if (sizeOf(comm) == 1) return;
  std::string seen;
  readingFile(comm, path, [&] {
    // Reading all of it on every rank would undo the reading in slices.
    constexpr std::size_t pieces = 16;
    constexpr std::size_t pieceSize = 4096;
    const MappedFile file(isSeries(path) ? filesOfSeries(path).back() : path);
    const std::string_view bytes = file.bytes();
    seen = fmt::format("{} {}", bytes.size(), fmt::join(extents, "x"));
    const std::size_t last = bytes.size() - std::min(bytes.size(), pieceSize);
    for (std::size_t piece = 0; piece <= pieces; ++piece)
      seen += hashOf(bytes.substr(last * piece / pieces, pieceSize));
  });
  if (!sameOver(comm, seen)) {
    throw InputError(
        fmt::format("{}: the ranks see different files by this name; wait until it is written, or "
                    "put it on a shared file system",
                    path.string()));
  }
}

}  // namespace cosplit
