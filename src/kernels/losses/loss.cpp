#include "kernels/losses/loss.hpp"

#include <algorithm>
#include <array>

#include "kernels/losses/all.hpp"

namespace cosplit::kernels {
namespace {

double weightOf(const Samples& samples, std::size_t i) {
  return samples.weights != nullptr ? samples.weights[i] : 1;
}

// Calls visit(place, weight) for the samples that count.
template <class Visit>
void forEachObserved(const Samples& samples, Visit visit) {
  for (std::size_t i = 0; i < samples.count; ++i) {
    if (const double weight = weightOf(samples, i); weight > 0) visit(i, weight);
  }
}

template <class Formulas>
class LossOf final : public Loss {
 public:
  explicit LossOf(std::size_t place) : Loss(Formulas::facts, place) {}

  [[nodiscard]] double typicalCurvature(double deviation, double level,
                                        double scale) const override {
    return Formulas{scale}.typicalCurvature(deviation, level);
  }

  [[nodiscard]] double value(const Samples& samples, const double* t) const override {
    const Formulas loss{samples.scale};
    long double sum = 0;
    forEachObserved(samples,
                    [&](std::size_t i, double w) { sum += w * loss.value(t[i], samples.data[i]); });
    return static_cast<double>(sum);
  }

  void slope(const Samples& samples, const double* t, double* dual) const override {
    const Formulas loss{samples.scale};
    for (std::size_t i = 0; i < samples.count; ++i) {
      const double w = weightOf(samples, i);
      dual[i] = w > 0 ? w * loss.slope(t[i], samples.data[i]) : 0;
    }
  }

  void resolvent(const Samples& samples, double step, const double* s, double* t) const override {
    const Formulas loss{samples.scale};
    for (std::size_t i = 0; i < samples.count; ++i)
      t[i] = loss.resolvent(step * weightOf(samples, i), s[i], samples.data[i]);
  }

  [[nodiscard]] double dualGauge(const Samples& samples, const double* dual) const override {
    const Formulas loss{samples.scale};
    double most = 0;
    forEachObserved(samples, [&](std::size_t i, double w) {
      most = std::max(most, loss.dualGauge(dual[i] / w));
    });
    return most;
  }

  [[nodiscard]] double gap(const Samples& samples, const double* t, const double* dual,
                           double share) const override {
    const Formulas loss{samples.scale};
    double sum = 0;
    forEachObserved(samples, [&](std::size_t i, double w) {
      sum += w * loss.gap(t[i], samples.data[i], share * dual[i] / w);
    });
    return sum;
  }
};

template <std::size_t... places>
std::span<const Loss* const> listOf(std::index_sequence<places...> /*all*/) {
  static const std::tuple<LossOf<std::tuple_element_t<places, AllLosses>>...> each{places...};
  static const std::array<const Loss*, sizeof...(places)> list{&std::get<places>(each)...};
  return list;
}

}  // namespace

std::span<const Loss* const> losses() {
  return listOf(std::make_index_sequence<std::tuple_size_v<AllLosses>>());
}

const Loss& lossNamed(std::string_view name) {
  return **std::ranges::find_if(losses(),
                                [&](const Loss* loss) { return loss->facts.name == name; });
}

}  // namespace cosplit::kernels
