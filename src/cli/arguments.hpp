// The words of a command line and of its job files, checked against what a command takes.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/system/process.hpp"
#include "job/options/options.hpp"

namespace cosplit::cli {

struct Option {
  std::string_view name;
  /// What follows the name; empty for a switch.
  std::string_view value;
  std::string meaning;
  /// For a value with a path, which in a job file is relative to that file.
  PathFinder findPath = nullptr;
};

/// An option as it was given. Its name is in lower case and has no dash.
struct Given {
  std::string name;
  std::string value;
  /// The job file that it came from, or empty.
  std::string source{};
};

struct Tokens {
  std::vector<Given> options;
  /// Words that follow no option.
  Words operands;
  /// The words after a lone "--".
  Words passedOn;
};

/// Takes -name value, --name value and -name=value. -1 and -inf are values. A word after one of
/// `switches` is its value only if it spells true or false.
Tokens tokenise(const Words& words, const std::vector<std::string_view>& switches);

/// The options in effect. Readers throw InputError, naming the option.
class Arguments {
 public:
  void set(const std::string& name, std::string value) { values_[name] = std::move(value); }
  [[nodiscard]] const std::map<std::string, std::string>& all() const { return values_; }

  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] std::optional<std::string> find(const std::string& name) const;
  /// `hint` completes the message "-name is missing; ".
  [[nodiscard]] std::string required(const std::string& name, std::string_view hint) const;
  [[nodiscard]] bool flag(const std::string& name, bool otherwise = false) const;
  [[nodiscard]] std::int64_t count(const std::string& name, std::int64_t otherwise,
                                   std::int64_t least = 0) const;
  [[nodiscard]] double nonNegative(const std::string& name, double otherwise) const;
  /// The first choice is the default.
  [[nodiscard]] std::string choice(const std::string& name, const Words& choices) const;

  /// Each option with its value, in a form that `tokenise` reads back.
  [[nodiscard]] std::vector<Words> spelledOut() const;

  Words operands;
  Words passedOn;
  /// Options for PETSc itself, as words.
  Words petsc;
  /// Those among them that configure inner solvers.
  std::map<std::string, std::string> inner;

 private:
  std::map<std::string, std::string> values_;
};

}  // namespace cosplit::cli
