#include "cli/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

std::string_view withoutDashes(std::string_view word) {
  return word.substr(word.starts_with("--") ? 2 : 1);
}

bool isOptionName(std::string_view word) {
  if (!word.starts_with('-') || toReal(word)) return false;
  const std::string name = lowered(withoutDashes(word));
  return !name.empty() && name[0] >= 'a' && name[0] <= 'z';
}

bool spellsTruth(std::string_view word) {
  try {
    parseFlag(word, "");
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

Tokens tokenise(const Words& words, const std::vector<std::string_view>& switches) {
  Tokens tokens;
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (*word == "--") {
      tokens.passedOn.assign(word + 1, words.end());
      break;
    }
    if (!isOptionName(*word)) {
      tokens.operands.push_back(*word);
      continue;
    }
    const std::string_view body = withoutDashes(*word);
    const std::size_t equals = body.find('=');
    Given option{lowered(body.substr(0, equals)), ""};
    std::ranges::replace(option.name, '-', '_');
    const auto next = word + 1;
    if (equals != std::string_view::npos) {
      option.value = body.substr(equals + 1);
    } else if (next != words.end() && *next != "--" && !isOptionName(*next) &&
               (std::ranges::count(switches, option.name) == 0 || spellsTruth(*next))) {
      option.value = *++word;
    }
    tokens.options.push_back(std::move(option));
  }
  return tokens;
}

std::optional<std::string> Arguments::find(const std::string& name) const {
  const auto found = values_.find(name);
  return found != values_.end() ? std::optional(found->second) : std::nullopt;
}

std::string Arguments::required(const std::string& name, std::string_view hint) const {
  if (!has(name)) throw InputError(fmt::format("-{} is missing; {}", name, hint));
  return values_.at(name);
}

bool Arguments::flag(const std::string& name, bool otherwise) const {
  return has(name) ? parseFlag(values_.at(name), "-" + name) : otherwise;
}

std::int64_t Arguments::count(const std::string& name, std::int64_t otherwise,
                              std::int64_t least) const {
  return has(name) ? parseCount(values_.at(name), "-" + name, least) : otherwise;
}

double Arguments::nonNegative(const std::string& name, double otherwise) const {
  return has(name) ? parseNonNegative(values_.at(name), "-" + name) : otherwise;
}

std::string Arguments::choice(const std::string& name, const Words& choices) const {
  return has(name) ? parseChoice(values_.at(name), "-" + name, choices) : choices.front();
}

std::vector<Words> Arguments::spelledOut() const {
  std::vector<Words> options;
  std::map<std::string, std::string> both = inner;
  both.insert(values_.begin(), values_.end());
  for (const auto& [name, value] : both) {
    if (value.empty()) {
      options.push_back({"-" + name});
    } else if (value.starts_with('-')) {
      options.push_back({fmt::format("-{}={}", name, value)});
    } else {
      options.push_back({"-" + name, value});
    }
  }
  return options;
}

}  // namespace cosplit::cli
