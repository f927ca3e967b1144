#include "io/formats/pixels.hpp"

#include <algorithm>

#include "cosplit/error.hpp"

namespace cosplit {

void Pixels::allocate(double bitsPerSample, std::size_t fileSize) {
  requirePlausible(static_cast<double>(checkedSize({rows, columns}) * samples) * bitsPerSample / 8,
                   fileSize);
  values.resize(affordableSize({rows * columns, samples}));
}

std::unique_ptr<ArraySource> sourceOf(Pixels pixels, std::string description) {
  const auto samples = static_cast<std::size_t>(pixels.samples);
  const std::size_t count = pixels.values.size() / samples;
  const auto entryOf = [&](std::size_t pixel) -> std::array<double, 3> {
    if (std::isnan(pixels.values[pixel * samples])) return {NAN, NAN, NAN};
    const auto index = static_cast<std::size_t>(pixels.values[pixel * samples]);
    if (index >= pixels.palette.size())
      throw InputError("it is damaged: a pixel lies outside its palette");
    return pixels.palette[index];
  };
  if (pixels.alpha) description += ", alpha left out";
  for (std::size_t pixel = 0; pixel < count && !pixels.palette.empty() && !pixels.colour; ++pixel) {
    const auto [red, green, blue] = entryOf(pixel);
    pixels.colour = !std::isnan(red) && (red != green || green != blue);
  }
  const auto channels = static_cast<std::size_t>(pixels.palette.empty() ? pixels.channels()
                                                 : pixels.colour        ? 3
                                                                        : 1);
  std::vector<double> values(count * channels);
  for (std::size_t pixel = 0; pixel < count; ++pixel) {
    if (pixels.palette.empty()) {
      std::copy_n(&pixels.values[pixel * samples], channels, &values[pixel * channels]);
    } else {
      std::copy_n(entryOf(pixel).begin(), channels, &values[pixel * channels]);
    }
  }
  std::vector<std::int64_t> extents{pixels.rows, pixels.columns};
  if (channels > 1) extents.push_back(static_cast<std::int64_t>(channels));
  auto source = sourceOf(std::move(extents), std::move(values), std::move(description));
  source->pictorial = true;
  source->coloured = pixels.colour && channels == 3;
  if (channels > 1 && !source->coloured) source->axes = "yxc";
  source->look = pixels.look;
  return source;
}

}  // namespace cosplit
