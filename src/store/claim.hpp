#pragma once

#include "store/store.hpp"

namespace cosplit {

/// The right to replace a result file, without a lock that could fail or go stale.
///
/// A claim is a folder in which the new result is written. Making one destroys all others, and
/// with them the files that their holders would have renamed. So a holder whose `commit` succeeds
/// has read the store after every earlier commit, and no commit can lose what another one added.
class Claim {
 public:
  explicit Claim(const Store& store);
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  ~Claim();

  /// Where to write the new result.
  [[nodiscard]] Path path() const { return folder_ / "result.h5"; }

  /// Whether a later claim has destroyed this one. Any failure to write or commit may mean that.
  [[nodiscard]] bool revoked() const;

  /// False, with nothing done, if there is a result though the holder has seen none. NFS may
  /// remember for a while that a file was absent.
  [[nodiscard]] bool commit(bool sawResult) const;

  /// Whether some claim was made or renewed in the last minutes. It is only a hint, to leave the
  /// parts as they are.
  static bool isHeld(const Store& store);
  void renew() const;

 private:
  const Store& store_;
  Path folder_;
};

}  // namespace cosplit
