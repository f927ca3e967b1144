#include "io/look.hpp"

#include <fmt/format.h>

#include <array>

#include "text/text.hpp"

namespace cosplit {

int validOrientation(double number) {
  return number >= 1 && number <= 8 ? static_cast<int>(number) : 1;
}

std::string Look::remark() const {
  constexpr std::array turns{
      "mirrored left to right", "turned half round",        "mirrored top to bottom", "transposed",
      "turned clockwise",       "transposed the other way", "turned anticlockwise"};
  std::string text = whiteIsZero ? ", white is zero" : "";
  if (orientation > 1) {
    text += fmt::format(", as stored, though its orientation {} shows it {}", orientation,
                        turns.at(static_cast<std::size_t>(orientation - 2)));
  }
  return text;
}

std::map<std::string, std::string> Look::notes() const {
  std::map<std::string, std::string> all;
  if (orientation > 1) all["image_orientation"] = std::to_string(orientation);
  if (whiteIsZero) all["image_black"] = fmt::format("{}", black);
  return all;
}

Look Look::ofNotes(const std::map<std::string, std::string>& notes) {
  const auto number = [&](const char* name) {
    return notes.contains(name) ? toReal(notes.at(name)).value_or(0) : 0;
  };
  return {validOrientation(number("image_orientation")), notes.contains("image_black"),
          number("image_black")};
}

}  // namespace cosplit
