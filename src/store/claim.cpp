#include "store/claim.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "io/system/staged.hpp"

namespace cosplit {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view claimPrefix = "merge-";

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
  for (const Path& entry : store.entries()) {
    if (entry != folder_ && entry.filename().string().starts_with(claimPrefix)) revoke(entry);
  }
}

Claim::~Claim() {
  unlink(path().c_str());
  rmdir(folder_.c_str());
}

bool Claim::revoked() const {
  return !fs::exists(folder_);
}

void Claim::commit() const {
  moveDurably(path(), store_.result());
}

}  // namespace cosplit
