#include "io/hdf5/id.hpp"

#include <string_view>

namespace cosplit::h5 {
namespace {

// The file driver buries the system's own words in a line of offsets and addresses.
constexpr std::string_view marker = "error message = '";

herr_t keepInnermost(unsigned depth, const H5E_error2_t* error, void* cause) {
  const std::string_view text = error->desc != nullptr ? error->desc : "";
  if ((depth == 0 && !text.empty()) || text.find(marker) != std::string_view::npos)
    *static_cast<std::string*>(cause) = text;
  return 0;
}

std::string lastCause() {
  std::string cause = "HDF5 reports an error";
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keepInnermost, &cause);
  if (const std::size_t at = cause.find(marker); at != std::string::npos) {
    const std::size_t begin = at + marker.size();
    cause = cause.substr(begin, cause.find('\'', begin) - begin);
  }
  return cause.substr(0, cause.find('\n'));
}

std::string& failedClose() {
  static std::string cause;
  return cause;
}

bool& isClosing() {
  static bool closing = false;
  return closing;
}

}  // namespace

void throwFailure() {
  throw Failure(lastCause());
}

Id::~Id() {
  if (id_ < 0) return;
  isClosing() = true;
  if (H5Idec_ref(id_) < 0) blameClose(lastCause().c_str());
  isClosing() = false;
}

bool Id::blameClose(const char* cause) {
  if (isClosing() && failedClose().empty()) failedClose() = cause;
  return isClosing();
}

std::string Id::takeFailedClose() {
  return std::exchange(failedClose(), {});
}

Quiet::Quiet() {
  H5Eget_auto2(H5E_DEFAULT, &printer_, &context_);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Quiet::~Quiet() {
  H5Eset_auto2(H5E_DEFAULT, printer_, context_);
}

Id textType() {
  Id type(H5Tcopy(H5T_C_S1));
  ok(H5Tset_size(type, H5T_VARIABLE));
  ok(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

}  // namespace cosplit::h5
