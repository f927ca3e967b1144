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

Box::Box(const PeriodicGrid& grid, const Window& window, std::vector<ChannelBox> channels,
         double ridge, const Mirror* mirror)
    : Term(traitsOf(channels, ridge, static_cast<double>(window.size()), mirror != nullptr)),
      grid_(grid),
      window_(window),
      channels_(std::move(channels)),
      ridge_(ridge),
      mirror_(mirror) {}

void Box::apply(Vec x, Vec out) {
  check(VecZeroEntries(out));
  const Reading values(x);
  const Writing forces(out);
  grid_.forEachPixel(window_, [&](std::size_t i, std::size_t line, std::size_t) {
    forces[i] = ridge_ * (values[i] - of(line).centre);
  });
}

void Box::resolvent(double tau, Vec x, Vec out) {
  check(VecCopy(x, out));
  if (mirror_ != nullptr) mirror_->fold(out);
  {
    const Writing values(out);

    const double pull = tau * ridge_;
    for (const std::size_t line : grid_.linesOf(window_)) {
      const ChannelBox box = of(line);
      const LinePlace place = grid_.placeOf(line);
      double* own = &values[line * grid_.width()];
      for (auto i = static_cast<std::size_t>(window_.columns.begin);
           std::cmp_less(i, window_.columns.end); ++i) {
        const double copies = mirror_ != nullptr ? mirror_->copiesOf(place, i) : 1;
        own[i] = std::min(std::max((own[i] + pull * box.centre) / (copies + pull), box.lower),
                          box.upper);
      }
    }
  }
  if (mirror_ != nullptr) mirror_->extend(out);
}

double Box::value(Vec x) {
  if (ridge_ == 0) return 0;
  const Reading values(x);
  long double sum = 0;
  grid_.forEachPixel(window_, [&](std::size_t i, std::size_t line, std::size_t) {
    sum += std::pow(values[i] - of(line).centre, 2);
  });
  return ridge_ / 2 * sumOver(grid_.comm(), static_cast<double>(sum));
}

void Box::confine(Vec dual) const {
  if (mirror_ != nullptr) mirror_->fold(dual);
  if (ridge_ > 0) return;
  const double least = std::isfinite(channels_[0].lower) ? -INFINITY : 0;
  const double most = std::isfinite(channels_[0].upper) ? INFINITY : 0;
  for (double& force : Writing(dual)) force = std::min(std::max(force, least), most);
}

bool Box::takesAnyForce() const {
  return ridge_ > 0 || std::isfinite(channels_[0].upper - channels_[0].lower);
}

double Box::gap(Vec x, Vec dual, double share) const {
  const Reading values(x);
  const Reading forces(dual);
  double sum = 0;
  grid_.forEachPixel(window_, [&](std::size_t i, std::size_t line, std::size_t) {
    const ChannelBox& box = of(line);
    const double excess = share * forces[i] - ridge_ * (values[i] - box.centre);
    if (excess == 0) return;
    const double move = std::clamp(excess / ridge_, box.lower - values[i], box.upper - values[i]);
    sum += move * (excess - (ridge_ > 0 ? ridge_ * move / 2 : 0));
  });
  return sumOver(grid_.comm(), sum);
}

void Box::absorb(Vec x, Vec imbalance, Vec dual) const {
  const Reading values(x);
  const Reading left(imbalance);
  const Writing forces(dual);
  grid_.forEachPixel(window_, [&](std::size_t i, std::size_t line, std::size_t) {
    const double ofRidge = ridge_ * (values[i] - of(line).centre);
    if (values[i] == of(line).lower) {
      forces[i] = std::min(forces[i] - left[i], ofRidge);
    } else if (values[i] == of(line).upper) {
      forces[i] = std::max(forces[i] - left[i], ofRidge);
    }
  });
}

void Box::keepUnopposed(Vec x, Vec gradient) const {
  const Reading values(x);
  const Writing slopes(gradient);
  grid_.forEachPixel(window_, [&](std::size_t i, std::size_t line, std::size_t) {
    if (values[i] == (slopes[i] > 0 ? of(line).lower : of(line).upper)) slopes[i] = 0;
  });
}

}  // namespace cosplit
