#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace cosplit {

/// Stands for the χ or μ of a job that searches for it, since a point has to be known before that.
inline constexpr double searchedFor = -1;

/// One solve of a sweep.
struct Point {
  std::string solver;
  double chi = 0;
  double mu = 0;
  /// Only in a batch, from 0.
  std::optional<std::size_t> item{};
};

/// "prs at chi 0.7, mu 0.002"
std::string toString(const Point& point);

/// The grid of a sweep. Points are numbered with μ running fastest, then χ, then the solver, then
/// the item.
struct Axes {
  std::vector<std::string> solvers;
  std::vector<double> chi;
  std::vector<double> mu;
  std::size_t items = 1;

  [[nodiscard]] bool isBatch() const { return items > 1; }
  /// The number of (χ, μ) pairs.
  [[nodiscard]] std::size_t cells() const { return chi.size() * mu.size(); }
  [[nodiscard]] std::size_t perItem() const { return solvers.size() * cells(); }
  [[nodiscard]] std::size_t size() const { return items * perItem(); }
  [[nodiscard]] std::vector<std::size_t> pointsOf(std::size_t item) const;
  [[nodiscard]] Point at(std::size_t index) const;

  /// Names a value of `other` that these axes lack, as "chi 0.7"; nothing if they cover it.
  [[nodiscard]] std::optional<std::string> firstLacking(const Axes& other) const;
  /// Appends the values of `other` that are new.
  void include(const Axes& other);

  bool operator==(const Axes&) const = default;
};

/// From the number that a point has on some axes to the one that it has on others.
class Renumbering {
 public:
  Renumbering(const Axes& from, const Axes& to);

  /// Nothing if those lack it.
  std::optional<std::size_t> operator()(std::size_t number) const;

 private:
  /// For μ, χ, the solver and the item: the place of each value, and how many there are.
  std::array<std::vector<std::optional<std::size_t>>, 4> places_;
  std::array<std::size_t, 4> lengths_;
};

/// Some points, on the axes that they span.
struct PointList {
  Axes axes;
  std::vector<std::size_t> numbers;
};
/// `items` is empty outside a batch.
PointList listOf(const std::vector<std::string>& solvers, const std::vector<double>& chi,
                 const std::vector<double>& mu, const std::vector<std::int64_t>& items);

}  // namespace cosplit
