#include "store/claim.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <fcntl.h>
#include <cerrno>

#include "io/system/patience.hpp"
#include "io/system/staged.hpp"

namespace cosplit {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view claimPrefix = "merge-";

Path signOf(const Store& store) {
  return store.folder() / "merging";
}

// The holder's path dies with the rename. The removal then ends a rename that it had under way.
void revoke(const Path& claim) {
  Path doomed = claim;
  if (doomed.extension() != ".revoked") {
    doomed += ".revoked";
    if (rename(claim.c_str(), doomed.c_str()) != 0 && errno != ENOENT)
      failWithErrno("rename", claim);
  }
  discard(doomed / "result.h5");
  rmdir(doomed.c_str());
}

}  // namespace

Claim::Claim(const Store& store)
    : store_(store), folder_(store.folder() / (std::string(claimPrefix) + uniqueName())) {
  {
    const StagedFile keepsTheFolderAlive(store.folder());
    if (mkdir(folder_.c_str(), 0777) != 0) failWithErrno("create", folder_);
  }
  for (const Path& entry : entriesOf(store.folder())) {
    if (entry != folder_ && entry.filename().string().starts_with(claimPrefix)) revoke(entry);
  }
  renew();
}

void Claim::renew() const {
  const int sign = open(signOf(store_).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (sign < 0) return;
  futimens(sign, nullptr);
  close(sign);
}

bool Claim::isHeld(const Store& store) {
  std::error_code absent;
  const fs::file_time_type renewed = fs::last_write_time(signOf(store), absent);
  return !absent && fs::file_time_type::clock::now() - renewed < std::chrono::minutes(5);
}

Claim::~Claim() {
  unlink(signOf(store_).c_str());
  unlink(path().c_str());
  rmdir(folder_.c_str());
}

bool Claim::revoked() const {
  return !isThere(folder_);
}

bool Claim::commit(bool sawResult) const {
  if (!sawResult) return linkDurably(path(), store_.result());
  moveDurably(path(), store_.result());
  return true;
}

}  // namespace cosplit
