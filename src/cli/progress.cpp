#include "cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "cli/print.hpp"

namespace cosplit::cli {
namespace {

constexpr double redrawSeconds = 0.2;
constexpr double firstLogSeconds = 5;
constexpr double longestLogPause = 300;

// Under mpirun standard error is a pipe, and it is mpirun's own that the user sees.
bool errorsGoToTerminal() {
  if (isatty(STDERR_FILENO) != 0) return true;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return false;
  std::error_code unknown;
  const std::string target =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", getppid()), unknown).string();
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

}  // namespace

ProgressDisplay::ProgressDisplay()
    : onTerminal_(errorsGoToTerminal()), nextAt_(onTerminal_ ? redrawSeconds : firstLogSeconds) {}

ProgressDisplay::~ProgressDisplay() {
  if (drawn_) static_cast<void>(std::fputs("\r\033[K", stderr));
}

void ProgressDisplay::update(double share) {
  const double elapsed = secondsSince(start_);
  if (elapsed < nextAt_) return;
  share = share > 0 ? std::min(share, 1.0) : 0;
  const std::string text = describeProgress(share, elapsed);
  if (!onTerminal_) {
    remark(text);
    nextAt_ = elapsed + std::min(elapsed, longestLogPause);
    return;
  }
  constexpr std::size_t width = 30;
  const std::string bar(static_cast<std::size_t>(share * width), '#');
  static_cast<void>(
      std::fputs(fmt::format("\r[{:{}}] {}\033[K", bar, width, text).c_str(), stderr));
  drawn_ = true;
  nextAt_ = elapsed + redrawSeconds;
}

}  // namespace cosplit::cli
