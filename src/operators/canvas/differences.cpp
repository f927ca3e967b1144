#include "operators/canvas/differences.hpp"

#include <algorithm>

#include "petsc/shell.hpp"

namespace cosplit {
namespace {

class DifferenceMap final : public LinearMap {
 public:
  explicit DifferenceMap(const Differences& differences) : differences_(differences) {}

  void multiply(Vec x, Vec out) override {
    const Writing field(out);
    const std::size_t size = 2 * differences_.canvas().width();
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

Differences::Differences(const Canvas& canvas, const Window& window)
    : canvas_(canvas), window_(window), none_(canvas.width()), inside_(none_), across_(none_) {
  std::fill_n(inside_.begin() + window.columns.begin, window.columns.size(), 1.0);
  std::fill_n(across_.begin() + window.columns.begin, window.columns.size() - 1, 1.0);
}

double Differences::normSquared() const {
  return canvas_.shape().rows > 1 ? 2 : 1;
}

Matrix Differences::matrix() const {
  const auto size = static_cast<std::int64_t>(canvas_.lines() * canvas_.width());
  return createShell(canvas_.comm(), 2 * size, size, std::make_unique<DifferenceMap>(*this));
}

const double* Differences::maskOfPixels(std::size_t line) const {
  return (window_.rows.contains(canvas_.rowOf(line)) ? inside_ : none_).data();
}

const double* Differences::maskDown(std::size_t line) const {
  return canvas_.rowOf(line) + 1 < window_.rows.end ? maskOfPixels(line) : none_.data();
}

const double* Differences::maskAcross(std::size_t line) const {
  return (window_.rows.contains(canvas_.rowOf(line)) ? across_ : none_).data();
}

const double* Differences::below(const double* pixels, const double* beyond,
                                 std::size_t line) const {
  const std::size_t next = line + canvas_.channels();
  return next < canvas_.lines() ? pixels + next * canvas_.width()
                                : beyond + (next - canvas_.lines()) * canvas_.width();
}

void Differences::ofLine(const double* line, const double* next, double* field) const {
  const std::size_t width = canvas_.width();
  for (std::size_t i = 0; i < width; ++i) field[i] = (next[i] - line[i]) / 2;
  for (std::size_t i = 0; i + 1 < width; ++i) field[width + i] = (line[i + 1] - line[i]) / 2;
  field[2 * width - 1] = (line[0] - line[width - 1]) / 2;
}

void Differences::addTransposed(Vec field, Vec out) const {
  const std::size_t width = canvas_.width();
  const std::size_t channels = canvas_.channels();
  const std::size_t lines = canvas_.lines();
  if (lines == 0) return;
  const Reading values(field);
  const Writing sums(out);
  std::vector<double> last(channels * width);
  std::vector<double> before(last.size());
  for (std::size_t channel = 0; channel < channels; ++channel)
    std::copy_n(&values[2 * (lines - channels + channel) * width], width, &last[channel * width]);
  canvas_.passDown(last.data(), before.data());
  for (std::size_t line = 0; line < lines; ++line) {
    const double* above =
        line < channels ? &before[line * width] : &values[2 * (line - channels) * width];
    const double* down = &values[2 * line * width];
    const double* across = down + width;
    double* sum = &sums[line * width];
    sum[0] += (above[0] - down[0] + across[width - 1] - across[0]) / 2;
    for (std::size_t i = 1; i < width; ++i)
      sum[i] += (above[i] - down[i] + across[i - 1] - across[i]) / 2;
  }
}

}  // namespace cosplit
