#include "operators/grid/differences.hpp"

#include <algorithm>

#include "kernels/multipliers.hpp"
#include "petsc/shell.hpp"

namespace cosplit {
namespace {

class DifferenceMap final : public LinearMap {
 public:
  explicit DifferenceMap(const Differences& differences) : differences_(differences) {}

  void multiply(Vec x, Vec out) override {
    const Writing field(out);
    const std::size_t size = differences_.components() * differences_.grid().width();
    differences_.forEachLine(x, [&](std::size_t line, const double* own) {
      std::copy_n(own, size, &field[line * size]);
    });
  }

  void multiplyTransposed(Vec y, Vec out) override {
    check(VecZeroEntries(out));
    differences_.addTransposed(y, out);
  }

 private:
  const Differences& differences_;
};

}  // namespace

Differences::Differences(const PeriodicGrid& grid, const Window& window, const AxisFactors& factors)
    : grid_(grid),
      window_(window),
      factors_(factors),
      none_(grid.width()),
      inside_(none_),
      across_(none_) {
  shifts_.emplace_back(grid, LineShift::Along::down);
  if (grid.shape().isVolume()) shifts_.emplace_back(grid, LineShift::Along::deep);
  std::fill_n(inside_.begin() + window.columns.begin, window.columns.size(), 1.0);
  std::fill_n(across_.begin() + window.columns.begin, window.columns.size() - 1, 1.0);
}

double Differences::normSquared() const {
  const auto [down, across, deep] = factors_;
  return (grid_.shape().rows > 1 ? down * down : 0) + across * across +
         (grid_.shape().isVolume() ? deep * deep : 0);
}

Matrix Differences::matrix() const {
  const auto size = static_cast<std::int64_t>(grid_.lines() * grid_.width());
  return createShell(grid_.comm(), static_cast<std::int64_t>(components()) * size, size,
                     std::make_unique<DifferenceMap>(*this));
}

const double* Differences::maskOfPixels(std::size_t line) const {
  return (grid_.placeOf(line).isIn(window_) ? inside_ : none_).data();
}

Differences::Lines Differences::masks(std::size_t line) const {
  const LinePlace place = grid_.placeOf(line);
  if (!place.isIn(window_)) return {none_.data(), none_.data(), none_.data()};
  return {(place.row + 1 < window_.rows.end ? inside_ : none_).data(), across_.data(),
          (place.slice + 1 < window_.slices.end ? inside_ : none_).data()};
}

void Differences::fetch(const double* pixels, Beyond& beyond) const {
  for (std::size_t k = 0; k < shifts_.size(); ++k) shifts_[k].fetchNext(pixels, beyond[k]);
}

Differences::Lines Differences::neighbours(std::size_t line, const double* pixels,
                                           const Beyond& beyond) const {
  Lines lines{nullptr, pixels + line * grid_.width(), nullptr};
  for (std::size_t k = 0; k < shifts_.size(); ++k)
    lines[2 * k] = shifts_[k].next(line, pixels, beyond[k]);
  return lines;
}

void Differences::ofLine(const Lines& neighbours, double* field) const {
  const std::size_t width = grid_.width();
  const double* line = neighbours[1];
  for (std::size_t k = 0; k < components(); k += 2) {
    const double half = factors_[k] / 2;
    for (std::size_t i = 0; i < width; ++i)
      field[k * width + i] = half * (neighbours[k][i] - line[i]);
  }
  const double half = factors_[1] / 2;
  for (std::size_t i = 0; i + 1 < width; ++i) field[width + i] = half * (line[i + 1] - line[i]);
  field[2 * width - 1] = half * (line[0] - line[width - 1]);
}

void Differences::addTransposed(Vec field, Vec out) const {
  const std::size_t width = grid_.width();
  const Reading values(field);
  const Writing sums(out);
  const auto lineOf = [&](std::size_t line, std::size_t component) {
    return &values[(line * components() + component) * width];
  };
  Beyond entering;
  for (std::size_t k = 0; k < shifts_.size(); ++k) {
    std::vector<double> leaving;
    for (const std::size_t line : shifts_[k].leavingLines())
      leaving.insert(leaving.end(), lineOf(line, 2 * k), lineOf(line, 2 * k) + width);
    shifts_[k].passOn(leaving, entering[k]);
  }
  for (std::size_t line = 0; line < grid_.lines(); ++line) {
    std::array<const double*, 2> before{};
    for (std::size_t k = 0; k < shifts_.size(); ++k) {
      const std::optional<std::size_t> slot = shifts_[k].entering(line);
      before[k] = slot ? &entering[k][*slot] : lineOf(line - shifts_[k].stride(), 2 * k);
    }
    kernels::addDivergence(width, factors_, before, lineOf(line, 0), &sums[line * width]);
  }
}

}  // namespace cosplit
