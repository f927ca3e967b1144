// Writes a small stack of 3 channels and 4 slices, whose values count up, as if it were past the
// size of a classic TIFF file.
#include "io/export/arrays.hpp"

int main() {  // NOLINT(bugprone-exception-escape)
  constexpr std::int64_t channels = 3;
  constexpr std::int64_t voxels = std::int64_t{4} * 50 * 70;
  const auto read = [](std::int64_t index, std::span<double> values) {
    for (double& value : values) {
      const std::int64_t place = index % channels * voxels + index / channels;
      value = static_cast<double>(place);
      ++index;
    }
  };
  const cosplit::Outgoing array{
      {"czyx", {channels, 4, 50, 70}, {{0, 2, 0.5, 0.25}}, true}, read, "input"};
  for (const char* name : {"./large.tif", "./large.ome.tif"})
    cosplit::writeTiff(name, array, 100'000);
}
