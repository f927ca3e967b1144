#include "terms/canvas/variation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "petsc/comm.hpp"

namespace cosplit {
namespace {

template <std::size_t components>
using Pixel = std::array<double, components>;

template <std::size_t components>
double productOf(const Pixel<components>& first, const Pixel<components>& second) {
  return std::inner_product(first.begin() + 1, first.end(), second.begin() + 1,
                            first[0] * second[0]);
}

template <std::size_t components>
double lengthOf(const Pixel<components>& pixel) {
  return std::sqrt(productOf(pixel, pixel));
}

template <std::size_t components, class Visit>
void forEachPixelOf(const Differences::Lines& masks, std::size_t width, const double* field,
                    Visit visit) {
  for (std::size_t i = 0; i < width; ++i) {
    Pixel<components> pixel;
    for (std::size_t k = 0; k < components; ++k) pixel[k] = masks[k][i] * field[k * width + i];
    visit(i, pixel);
  }
}

}  // namespace

CanvasVariation::CanvasVariation(const Differences& differences, Penalty penalty, double epsilon,
                                 std::span<const double> lengths, double shortest)
    : CanvasPrior({.cocoercivity = 1 / (penalty.chi / (penalty.mu * shortest) + epsilon),
                   .gradient = true,
                   .hasApply = penalty.mu > 0,
                   .hasResolvent = true,
                   .hasValue = true,
                   .roundoff = 8,
                   .provenance = Provenance::proven}),
      differences_(differences),
      penalty_(penalty),
      epsilon_(epsilon),
      lengths_(lengths) {}

template <class Visit>
void CanvasVariation::forEachPixel(std::size_t line, const double* field, Visit visit) const {
  const std::size_t width = differences_.grid().width();
  differences_.components() == 3 ? forEachPixelOf<3>(differences_.masks(line), width, field, visit)
                                 : forEachPixelOf<2>(differences_.masks(line), width, field, visit);
}

std::size_t CanvasVariation::startOf(std::size_t line) const {
  return line * differences_.components() * differences_.grid().width();
}

template <class Factor>
void CanvasVariation::scale(Vec field, Vec out, double outside, Factor factor) const {
  const std::size_t width = differences_.grid().width();
  const Reading from(field);
  const Writing to(out);
  for (std::size_t line = 0; line < differences_.grid().lines(); ++line) {
    const double* own = &from[startOf(line)];
    double* result = &to[startOf(line)];
    forEachPixel(line, own, [&](std::size_t i, const auto& d) {
      const double times = factor(i, lengthOf(d));
      for (std::size_t k = 0; k < d.size(); ++k)
        result[k * width + i] = times * d[k] + outside * (own[k * width + i] - d[k]);
    });
  }
}

void CanvasVariation::apply(Vec field, Vec out) {
  scale(field, out, 0, [&](std::size_t i, double length) {
    return epsilon_ + penalty_.chi / std::max(length, penalty_.mu * lengths_[i]);
  });
}

std::vector<double> CanvasVariation::factorsWithinKnee(double tau) const {
  std::vector<double> factors;
  for (const double length : lengths_) {
    const double mu = penalty_.mu * length;
    factors.push_back(mu / (mu + tau * (penalty_.chi + epsilon_ * mu)));
  }
  return factors;
}

void CanvasVariation::resolvent(double tau, Vec field, Vec out) {
  const std::vector<double> least = factorsWithinKnee(tau);
  const double knee = tau * penalty_.chi;
  const double most = 1 / (1 + tau * epsilon_);
  scale(field, out, 1, [&](std::size_t i, double length) {
    return length > knee ? std::max(least[i], most * (1 - knee / length)) : least[i];
  });
}

double CanvasVariation::value(Vec field) {
  const Reading values(field);
  long double sum = 0;
  for (std::size_t line = 0; line < differences_.grid().lines(); ++line) {
    double ofLine = 0;
    forEachPixel(line, &values[startOf(line)], [&](std::size_t i, const auto& d) {
      const double length = lengthOf(d);
      ofLine += valueOfHuber({penalty_.chi, penalty_.mu * lengths_[i]}, epsilon_, length);
    });
    sum += ofLine;
  }
  return sumOver(commOf(field), static_cast<double>(sum));
}

double CanvasVariation::slope() const {
  const std::int64_t pixels = differences_.window().size() * differences_.grid().shape().channels;
  return penalty_.chi * std::sqrt(differences_.normSquared() * static_cast<double>(pixels));
}

Vector CanvasVariation::gradientAt(Vec x) {
  Vector field = differences_.grid().create(static_cast<std::int64_t>(differences_.components()));
  check(MatMult(differences_.matrix(), x, field));
  apply(field, field);
  return field;
}

void CanvasVariation::confine(Vec dual) {
  scale(dual, dual, 0, [](std::size_t, double) { return 1.0; });
}

void CanvasVariation::reflectIntoDomain(Vec dual) const {
  scale(dual, dual, 0, [chi = penalty_.chi](std::size_t, double length) {
    return length > chi ? std::max(0.0, 2 * chi / length - 1) : 1;
  });
}

double CanvasVariation::reach(Vec dual) {
  if (epsilon_ > 0) return 0;
  const Reading u(dual);
  double most = 0;
  for (std::size_t line = 0; line < differences_.grid().lines(); ++line) {
    forEachPixel(line, &u[startOf(line)], [&](std::size_t, const auto& force) {
      most = std::max(most, productOf(force, force));
    });
  }
  most = maxOver(commOf(dual), most);
  return most > 0 ? std::sqrt(most) / penalty_.chi : 0;
}

double CanvasVariation::gap(Vec x, Vec dual, double share) {
  const std::size_t width = differences_.grid().width();
  const Reading all(dual);
  double sum = 0;
  differences_.forEachLine(x, [&](std::size_t line, const double* field) {
    const double* u = &all[startOf(line)];
    forEachPixel(line, field, [&](std::size_t i, const auto& d) {
      auto force = d;
      for (std::size_t k = 0; k < d.size(); ++k) force[k] = u[k * width + i];
      sum += gapOfHuber({penalty_.chi, penalty_.mu * lengths_[i]}, epsilon_, lengthOf(d),
                        share * lengthOf(force), share * productOf(force, d));
    });
  });
  return sumOver(commOf(x), sum);
}

}  // namespace cosplit
