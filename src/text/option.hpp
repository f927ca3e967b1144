// An option, declared once: its name, its type, its help, and the member that holds its value. The
// default is that member's own.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "text/text.hpp"

namespace cosplit {

/// Whether a value belongs to the settings by which stored points are matched with a job.
enum class Recorded : std::uint8_t {
  never,          ///< it changes no result, or the job records what follows from it
  unlessDefault,  ///< as every new option that changes results must be, so that old files match
  always
};

/// How values of a type are read and written. `parse` throws InputError, naming `option`.
template <class Value>
struct Codec {
  std::function<Value(std::string_view text, std::string_view option)> parse;
  /// In one spelling for each value. Empty if it stands for none.
  std::function<std::string(const Value&)> show;
};

template <class Target>
struct Option {
  std::string_view name;
  /// What follows the name; empty for a switch.
  std::string_view value;
  std::string_view meaning;
  Recorded recorded = Recorded::never;
  /// `option` is the name as messages should give it.
  std::function<void(Target&, std::string_view text, std::string_view option)> set;
  /// Empty if it has no value.
  std::function<std::string(const Target&)> show;

  /// What it shows of the default.
  std::string usual = show(Target{});

  [[nodiscard]] bool isDefault(const Target& target) const { return show(target) == usual; }

  /// `meaning`, with the default in brackets unless it is none, is `false` or stands there already.
  [[nodiscard]] std::string help() const {
    const bool plain = usual.empty() || usual == "false" || meaning.ends_with(')');
    return std::string(meaning) + (plain ? "" : " (" + usual + ")");
  }

  /// As PETSc's -help lists it.
  [[nodiscard]] std::string helpLine(const std::string& prefix) const {
    return "  -" + prefix + std::string(name) + " " + std::string(value) + ": " + help() + "\n";
  }
};

/// The option whose value lies in a Target at the end of `path`, a chain of pointers to members.
/// That member is a Value, or an optional one.
template <class Target, auto... path, class Value>
Option<Target> declare(std::string_view name, std::string_view value, const Codec<Value>& codec,
                       Recorded recorded, std::string_view meaning) {
  return {name,
          value,
          meaning,
          recorded,
          [parse = codec.parse](Target& target, std::string_view text, std::string_view option) {
            (target.*....*path) = parse(text, option);
          },
          [show = codec.show](const Target& target) -> std::string {
            const auto& held = (target.*....*path);
            if constexpr (std::is_same_v<std::decay_t<decltype(held)>, Value>) {
              return show(held);
            } else {
              return held ? show(*held) : "";
            }
          }};
}

namespace codec {

Codec<double> real();
Codec<double> nonNegative();
Codec<double> positive();
Codec<std::int64_t> count(std::int64_t least = 0);
Codec<bool> flag();
Codec<std::string> text();

/// One of the names, each of which stands for a value.
template <class Value>
Codec<Value> choice(const std::vector<std::pair<std::string, Value>>& names) {
  using Entry = std::pair<std::string, Value>;
  return {
      [names](std::string_view given, std::string_view option) {
        std::vector<std::string> words(names.size());
        std::ranges::transform(names, words.begin(), &Entry::first);
        return std::ranges::find(names, parseChoice(given, option, words), &Entry::first)->second;
      },
      [names](const Value& value) {
        const auto found = std::ranges::find(names, value, &Entry::second);
        return found != names.end() ? found->first : "another";
      }};
}

}  // namespace codec
}  // namespace cosplit
