#pragma once

#include <deque>

#include "arrays/spacing.hpp"
#include "operators/grid/line_shift.hpp"

namespace cosplit {

/// D: half the forward differences of a grid, round its ends, times each axis's factor. Each line
/// gives one line of differences down, then one across, and in a volume one deep. Only those within
/// a window count. Calls are collective.
class Differences {
 public:
  using Lines = std::array<const double*, 3>;

  Differences(const PeriodicGrid& grid, const Window& window,
              const AxisFactors& factors = {1, 1, 1});

  [[nodiscard]] const PeriodicGrid& grid() const { return grid_; }
  [[nodiscard]] const Window& window() const { return window_; }
  [[nodiscard]] std::size_t components() const { return shifts_.size() + 1; }
  [[nodiscard]] const AxisFactors& factors() const { return factors_; }
  [[nodiscard]] double normSquared() const;

  /// Down, and in a volume deep. Shift k gives the component 2k.
  [[nodiscard]] const std::deque<LineShift>& shifts() const { return shifts_; }

  /// It must not outlive this.
  [[nodiscard]] Matrix matrix() const;

  // For each column of a line, 1 or 0: whether its pixel is in the window, and whether each of its
  // differences counts.
  [[nodiscard]] const double* maskOfPixels(std::size_t line) const;
  [[nodiscard]] Lines masks(std::size_t line) const;

  /// For each shift, the lines that come after those which leave.
  using Beyond = std::array<std::vector<double>, 2>;
  void fetch(const double* pixels, Beyond& beyond) const;
  /// For each component, the line that holds the neighbours; across, the line itself.
  [[nodiscard]] Lines neighbours(std::size_t line, const double* pixels,
                                 const Beyond& beyond) const;

  /// Calls visit(line, its differences).
  template <class Visit>
  void forEachLine(Vec x, Visit visit) const {
    const Reading pixels(x);
    Beyond beyond;
    fetch(pixels.data(), beyond);
    std::vector<double> field(components() * grid_.width());
    for (std::size_t line = 0; line < grid_.lines(); ++line) {
      ofLine(neighbours(line, pixels.data(), beyond), field.data());
      visit(line, static_cast<const double*>(field.data()));
    }
  }

  /// out += Dᵀ·field
  void addTransposed(Vec field, Vec out) const;

 private:
  void ofLine(const Lines& neighbours, double* field) const;

  const PeriodicGrid& grid_;
  Window window_;
  AxisFactors factors_;
  std::deque<LineShift> shifts_;
  std::vector<double> none_;
  std::vector<double> inside_;
  std::vector<double> across_;
};

}  // namespace cosplit
