// Copies points between files in bounded memory, in steps after any of which it can stop.
#pragma once

#include "io/result/point_table.hpp"

namespace cosplit {

struct Move {
  std::size_t from;
  std::size_t to;

  auto operator<=>(const Move&) const = default;
};

/// Its calls throw Interrupted if a signal asks for that.
class Copier {
 public:
  /// The same calls have taken `skipped` steps before. `beforeStep` is optional.
  explicit Copier(std::size_t skipped = 0, std::function<void()> beforeStep = {})
      : skipped_(skipped), beforeStep_(std::move(beforeStep)) {}

  void copyValues(const h5::Dataset& from, std::int64_t fromFirst, const h5::Dataset& to,
                  std::int64_t toFirst, std::int64_t count);
  /// The histories and the solutions. `moves` ascend.
  void copyPoints(const PointTable& from, const PointTable& to, std::span<const Move> moves,
                  const Contents& contents);

  /// The number of steps that are complete, the skipped ones included.
  [[nodiscard]] std::size_t steps() const { return steps_; }

 private:
  bool beginStep();

  std::size_t skipped_;
  std::function<void()> beforeStep_;
  std::size_t steps_ = 0;
};

}  // namespace cosplit
