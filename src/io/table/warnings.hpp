// What the reader of a table had to guess.
#pragma once

#include <fmt/format.h>

#include <string>

#include "text/text.hpp"

namespace cosplit::table {

class Warnings {
 public:
  void add(std::string_view warning) {
    text_.append(text_.empty() ? "" : ". Also, ").append(warning);
  }
  /// Usually empty.
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  std::string text_;
};

/// For a row of numbers that is skipped because its label is unlike the others.
inline std::string doubtAboutLabel(std::string_view label) {
  return fmt::format(
      "the row {} is not taken for data; if it is, begin its label with a digit as the others do",
      inQuotes(label));
}

}  // namespace cosplit::table
