#include "store/timeline.hpp"

#include "arrays/spacing.hpp"
#include "text/text.hpp"

namespace cosplit {

Timeline Timeline::of(const std::map<std::string, std::string>& notes,
                      std::vector<double> positions, const Shape& shape) {
  Timeline line{static_cast<std::size_t>(shape.pixels()),
                {},
                ofFirstChannel(std::move(positions), shape.channels)};
  if (!line.positions.empty()) line.kind = positionKindOf(notes.at("position_kind"));
  if (notes.contains("spacing") && shape.isSeries())
    line.spacing = parsePositive(split(notes.at("spacing"), ',').front(), "the spacing");
  if (notes.contains("channel_names")) {
    for (const std::string_view name : split(notes.at("channel_names"), '\n'))
      line.channels.emplace_back(name);
  }
  if (std::ssize(line.channels) == shape.channels) return line;
  line.channels.clear();
  for (std::int64_t k = 0; k < shape.channels; ++k) line.channels.push_back(std::to_string(k));
  return line;
}

double Timeline::inUnits(double step) const {
  if (positions.empty()) return step * spacing;
  return kind == PositionKind::number || kind == PositionKind::timeOfDay ? step : step / 86400;
}

std::vector<double> Timeline::slopesOf(std::span<const double> values) const {
  const std::size_t apart = channels.size();
  const auto stepAfter = [&](std::size_t n) {
    return inUnits(positions.empty() ? 1 : positions[n + 1] - positions[n]);
  };
  std::vector<double> slopes(values.size());
  for (std::size_t i = 0; i < values.size() && samples > 1; ++i) {
    const std::size_t n = i / apart % samples;
    // At an end, the one step that there is counts twice.
    const std::size_t first = n > 0 ? n - 1 : 0;
    const std::size_t second = n + 1 < samples ? n : n - 1;
    const auto slopeAfter = [&](std::size_t k) {
      const std::size_t place = i + k * apart - n * apart;
      return (values[place + apart] - values[place]) / stepAfter(k);
    };
    const double share = stepAfter(first) / (stepAfter(first) + stepAfter(second));
    slopes[i] = slopeAfter(first) + share * (slopeAfter(second) - slopeAfter(first));
  }
  return slopes;
}

Sheet::Column Timeline::columnOf(std::vector<double> some) const {
  if (kind == PositionKind::number) return {"x", std::move(some)};
  std::vector<std::string> moments;
  for (const double seconds : some) moments.push_back(formatMoment(seconds, kind));
  return {kind == PositionKind::timeOfDay ? "time" : "date", std::move(moments)};
}

}  // namespace cosplit
