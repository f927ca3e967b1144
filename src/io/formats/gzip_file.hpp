#pragma once

#include <zlib.h>

#include <memory>

#include "io/system/file.hpp"

namespace cosplit {

using GzipFile = std::unique_ptr<gzFile_s, decltype(&gzclose)>;

/// It reads a file that is not compressed too.
inline GzipFile openGzip(const Path& path, const char* mode) {
  GzipFile file(gzopen(path.c_str(), mode), gzclose);
  if (!file) failWithErrno("open", path);
  gzbuffer(file.get(), 1 << 17);
  return file;
}

}  // namespace cosplit
