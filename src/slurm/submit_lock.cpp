#include "slurm/submit_lock.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <thread>

#include "slurm/queue.hpp"

namespace cosplit {

// Making a folder is atomic on every file system.
SubmitLock::SubmitLock(const Path& result) : sign_(slurmFolder(result) / "submitting") {
  namespace fs = std::filesystem;
  constexpr std::chrono::milliseconds pause(100);
  constexpr std::chrono::minutes longest(2);
  for (auto waited = 0 * pause; mkdir(sign_.c_str(), 0777) != 0;) {
    if (errno == ENOENT && (mkdir(sign_.parent_path().c_str(), 0777) == 0 || errno == EEXIST))
      continue;
    if (errno != EEXIST) failWithErrno("create", sign_);
    std::error_code gone;
    const fs::file_time_type taken = fs::last_write_time(sign_, gone);
    if (waited > longest || (!gone && fs::file_time_type::clock::now() - taken > longest)) {
      fs::last_write_time(sign_, fs::file_time_type::clock::now(), gone);
      return;
    }
    if (waited == 20 * pause)
      fmt::print(stderr, "cosplit: waiting for another submit of this sweep\n");
    std::this_thread::sleep_for(pause);
    waited += pause;
  }
}

SubmitLock::~SubmitLock() {
  rmdir(sign_.c_str());
  rmdir(sign_.parent_path().c_str());
}

}  // namespace cosplit
