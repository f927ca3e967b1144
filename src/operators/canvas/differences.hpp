#pragma once

#include "operators/canvas/canvas.hpp"

namespace cosplit {

/// D: half the forward differences of a canvas, round its ends. Each line gives one line of
/// differences down, then one across. Only those within a window count. Calls are collective.
class Differences {
 public:
  Differences(const Canvas& canvas, const Window& window);

  [[nodiscard]] const Canvas& canvas() const { return canvas_; }
  [[nodiscard]] const Window& window() const { return window_; }
  [[nodiscard]] double normSquared() const;
  /// It must not outlive this.
  [[nodiscard]] Matrix matrix() const;

  // For each column of a line, 1 or 0: whether its pixel is in the window, and whether its
  // differences count.
  [[nodiscard]] const double* maskOfPixels(std::size_t line) const;
  [[nodiscard]] const double* maskDown(std::size_t line) const;
  [[nodiscard]] const double* maskAcross(std::size_t line) const;

  /// Calls visit(line, its differences).
  template <class Visit>
  void forEachLine(Vec x, Visit visit) const {
    const Reading pixels(x);
    const std::size_t width = canvas_.width();
    std::vector<double> beyond(canvas_.channels() * width);
    std::vector<double> field(2 * width);
    canvas_.passUp(pixels.data(), beyond.data());
    for (std::size_t line = 0; line < canvas_.lines(); ++line) {
      ofLine(&pixels[line * width], below(pixels.data(), beyond.data(), line), field.data());
      visit(line, static_cast<const double*>(field.data()));
    }
  }

  /// The line under one of `pixels`, where `beyond` is the row under the last.
  [[nodiscard]] const double* below(const double* pixels, const double* beyond,
                                    std::size_t line) const;

  /// out += Dᵀ·field
  void addTransposed(Vec field, Vec out) const;

 private:
  void ofLine(const double* line, const double* next, double* field) const;

  const Canvas& canvas_;
  Window window_;
  std::vector<double> none_;
  std::vector<double> inside_;
  std::vector<double> across_;
};

}  // namespace cosplit
