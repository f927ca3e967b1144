#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "cosplit/model.hpp"

namespace cosplit {

/// What chooses among the values of χ and μ.
enum class Score : std::uint8_t { none, heldOut, sure, whiteness, psnr };

inline constexpr std::array<std::string_view, 5> scoreNames{"auto", "held_out", "sure", "whiteness",
                                                            "psnr"};

inline std::string_view toString(Score score) {
  return scoreNames.at(static_cast<std::size_t>(score));
}

/// `none` for any other name.
inline Score scoreNamed(std::string_view name) {
  for (std::size_t index = 0; index < scoreNames.size(); ++index) {
    if (scoreNames.at(index) == name) return static_cast<Score>(index);
  }
  return Score::none;
}

/// The value of a score, such that lower is better.
inline double asLoss(Score score, double value) {
  return score == Score::psnr ? -value : value;
}

/// A penalty that a search has tried, with the value of its score.
struct Trial {
  Penalty penalty;
  double score = notMeasured;
};

}  // namespace cosplit
