#include "io/system/patience.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <thread>

#include "cosplit/error.hpp"

namespace cosplit {

int errnoOf(const std::exception& error) {
  const std::string_view message = error.what();
  for (int number = 1; number <= EHWPOISON; ++number) {
    if (message.ends_with(std::generic_category().message(number))) return number;
  }
  return 0;
}

bool mayPass(int number) {
  return std::ranges::count(
             std::array{ESTALE, EIO, ENOSPC, EDQUOT, EAGAIN, EINTR, ETIMEDOUT, EBUSY}, number) > 0;
}

void patiently(const std::function<void()>& work) {
  for (const double seconds : {0.0, 0.1, 0.5, 2.0}) {
    try {
      return work();
    } catch (const SystemError& error) {
      if (!mayPass(errnoOf(error))) throw;
    }
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
  }
  work();
}

bool isThere(const Path& path) {
  bool found = false;
  patiently([&] {
    struct stat status {};
    found = stat(path.c_str(), &status) == 0;
    if (!found && errno != ENOENT && errno != ENOTDIR) failWithErrno("read", path);
  });
  return found;
}

}  // namespace cosplit
