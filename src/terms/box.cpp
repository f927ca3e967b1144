#include "terms/box.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/comm.hpp"

namespace cosplit {
namespace {

Traits traitsOf(const std::vector<ChannelBox>& channels, double ridge, double pixels,
                bool mirrored) {
  const bool bounded = std::isfinite(channels[0].lower) || std::isfinite(channels[0].upper);
  double offset = 0;
  for (const ChannelBox& box : channels) offset = std::hypot(offset, ridge * box.centre);
  return {.cocoercivity = bounded ? 0 : 1 / ridge,
          .gradient = true,
          .hasApply = !bounded && !mirrored,
          .hasResolvent = true,
          .hasValue = true,
          .offset = offset * std::sqrt(pixels),
          .provenance = Provenance::proven};
}

}  // namespace

Box::Box(std::vector<Run> runs, std::int64_t pixels, std::vector<ChannelBox> channels, double ridge,
         const Mirror* mirror)
    : Function(traitsOf(channels, ridge, static_cast<double>(pixels), mirror != nullptr)),
      runs_(std::move(runs)),
      channels_(std::move(channels)),
      ridge_(ridge),
      mirror_(mirror) {}

template <class Visit>
void Box::forEachValue(Visit visit) const {
  for (const auto [begin, end, line] : runs_) {
    const ChannelBox box = of(line);
    for (std::size_t i = begin; i < end; ++i) visit(i, box, line);
  }
}

void Box::apply(Vec x, Vec out) {
  check(VecZeroEntries(out));
  const Reading values(x);
  const Writing gradient(out);
  forEachValue([&](auto i, const ChannelBox& box, auto) {
    gradient[i] = ridge_ * (values[i] - box.centre);
  });
}

void Box::resolvent(double tau, Vec x, Vec out) {
  check(VecCopy(x, out));
  if (mirror_ != nullptr) mirror_->fold(out);
  const double pull = tau * ridge_;
  const Writing values(out);
  forEachValue([&](auto i, const ChannelBox& box, auto line) {
    const double copies = mirror_ != nullptr ? mirror_->copiesOf(line, i) : 1;
    values[i] =
        std::min(std::max((values[i] + pull * box.centre) / (copies + pull), box.lower), box.upper);
  });
  if (mirror_ != nullptr) mirror_->extend(out);
}

double Box::value(Vec x) {
  if (ridge_ == 0) return 0;
  const Reading values(x);
  long double sum = 0;
  forEachValue(
      [&](auto i, const ChannelBox& box, auto) { sum += std::pow(values[i] - box.centre, 2); });
  return ridge_ / 2 * sumOver(commOf(x), static_cast<double>(sum));
}

void Box::confine(Vec dual) const {
  if (mirror_ != nullptr) mirror_->fold(dual);
  if (ridge_ > 0) return;
  const double least = std::isfinite(channels_[0].lower) ? -INFINITY : 0;
  const double most = std::isfinite(channels_[0].upper) ? INFINITY : 0;
  for (double& entry : Writing(dual)) entry = std::min(std::max(entry, least), most);
}

bool Box::takesAnyDual() const {
  return ridge_ > 0 || std::isfinite(channels_[0].upper - channels_[0].lower);
}

double Box::fenchelGap(Vec x, Vec dual, double share) const {
  const Reading values(x);
  const Reading b(dual);
  double sum = 0;
  forEachValue([&](auto i, const ChannelBox& box, auto) {
    const double excess = share * b[i] - ridge_ * (values[i] - box.centre);
    if (excess == 0) return;
    const double move = std::clamp(excess / ridge_, box.lower - values[i], box.upper - values[i]);
    sum += std::max(0.0, move * (excess - (ridge_ > 0 ? ridge_ * move / 2 : 0)));
  });
  return sumOver(commOf(x), sum);
}

void Box::absorb(Vec x, Vec imbalance, Vec dual) const {
  const Reading values(x);
  const Reading left(imbalance);
  const Writing b(dual);
  forEachValue([&](auto i, const ChannelBox& box, auto) {
    const double ofRidge = ridge_ * (values[i] - box.centre);
    if (values[i] == box.lower) {
      b[i] = std::min(b[i] - left[i], ofRidge);
    } else if (values[i] == box.upper) {
      b[i] = std::max(b[i] - left[i], ofRidge);
    }
  });
}

}  // namespace cosplit
