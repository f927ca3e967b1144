#pragma once

#include <optional>

#include "operators/grid/periodic_grid.hpp"
#include "petsc/exchange.hpp"

namespace cosplit {

/// The step from each line of a grid to the next one down, or deep, round the ends. A line
/// *leaves* if its next one is not `stride` lines on in this rank's memory, and that one then
/// *enters*. Each of them has a slot of one line in a buffer. Exchanges are collective.
class LineShift {
 public:
  enum class Along : std::uint8_t { down, deep };

  LineShift(const PeriodicGrid& grid, Along axis);

  [[nodiscard]] std::size_t stride() const { return stride_; }

  /// Where in a buffer its slot begins, if it has one.
  [[nodiscard]] std::optional<std::size_t> leaving(std::size_t line) const {
    return leaving_.slotOf(line);
  }
  [[nodiscard]] std::optional<std::size_t> entering(std::size_t line) const {
    return entering_.slotOf(line);
  }
  /// In the order of their slots.
  [[nodiscard]] const std::vector<std::size_t>& leavingLines() const { return leaving_.lines; }

  /// Gives the slot of each leaving line its next line of `pixels`.
  void fetchNext(const double* pixels, std::vector<double>& ofLeaving) const;
  /// Gives the slot of each entering line that of the line before it.
  void passOn(const std::vector<double>& ofLeaving, std::vector<double>& ofEntering) const;

  /// The line after one of `pixels`.
  [[nodiscard]] const double* next(std::size_t line, const double* pixels,
                                   const std::vector<double>& ofLeaving) const {
    const std::optional<std::size_t> slot = leaving(line);
    return slot ? &ofLeaving[*slot] : pixels + (line + stride_) * width_;
  }

 private:
  struct Side {
    static constexpr std::size_t none = SIZE_MAX;

    void add(std::size_t line, int peer, std::size_t width);
    [[nodiscard]] std::optional<std::size_t> slotOf(std::size_t line) const {
      return slots[line] != none ? std::optional(slots[line]) : std::nullopt;
    }

    std::vector<std::size_t> slots;
    std::vector<std::size_t> lines{};
    Runs inBuffer{};
    Runs inPixels{};
  };

  std::size_t width_;
  std::size_t stride_;
  Side leaving_;
  Side entering_;
  std::optional<Exchange> back_;
  std::optional<Exchange> forth_;
};

}  // namespace cosplit
