#include "petsc/options.hpp"

#include <algorithm>
#include <array>

#include "cosplit/handle.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

constexpr std::array sides{"a_", "b_", "sum_"};

PetscErrorCode put(const std::string& name, const std::optional<std::string>& value) {
  const std::string option = "-" + name;
  if (!value) return PetscOptionsClearValue(nullptr, option.c_str());
  return PetscOptionsSetValue(nullptr, option.c_str(), value->empty() ? nullptr : value->c_str());
}

// Looking for an option marks it as used.
void putUnused(const std::string& name, const std::optional<std::string>& value) {
  check(put(name, std::nullopt));
  check(put(name, value));
}

bool isUsed(const std::string& name) {
  PetscBool used = PETSC_FALSE;
  check(PetscOptionsUsed(nullptr, name.c_str(), &used));
  return used == PETSC_TRUE;
}

}  // namespace

std::optional<std::string> findOption(const std::string& name) {
  const char* value = nullptr;
  PetscBool found = PETSC_FALSE;
  check(PetscOptionsFindPair(nullptr, nullptr, ("-" + name).c_str(), &value, &found));
  if (found == PETSC_FALSE) return std::nullopt;
  return value != nullptr ? value : "";
}

bool helpIsAsked() {
  PetscBool asked = PETSC_FALSE;
  check(PetscOptionsHasHelp(nullptr, &asked));
  return asked == PETSC_TRUE;
}

std::vector<std::string> optionsUnder(const std::string& prefix) {
  char* all = nullptr;
  check(PetscOptionsGetAll(nullptr, &all));
  const std::string text = lowered(all);
  check(PetscFree(all));
  std::vector<std::string> names;
  for (const std::string_view word : split(text, ' ')) {
    if (word.starts_with("-" + lowered(prefix))) names.emplace_back(word.substr(1));
  }
  return names;
}

std::string innerPrefix(const std::string& outer, const std::string& solver,
                        const std::string& side) {
  const bool falls = optionsUnder(outer + solver).empty() && !optionsUnder(solver).empty();
  std::string common = falls ? solver : outer + solver;
  std::string own = common + side;
  const std::vector<std::string> given = optionsUnder(common);
  if (side.empty() || (!given.empty() && optionsUnder(own).empty())) return common;
  // PETSc reads one prefix, so what is given for all sides is repeated under this one.
  for (const std::string& name : given) {
    const std::string rest = name.substr(common.size());
    if (std::ranges::any_of(sides, [&](const char* other) { return rest.starts_with(other); }) ||
        std::ranges::count(given, lowered(own + rest)) > 0) {
      continue;
    }
    const bool wasUsed = isUsed(name);
    const std::optional<std::string> value = findOption(name);
    check(put(own + rest, value));
    if (!wasUsed) putUnused(name, value);
  }
  return own;
}

bool innerOptionWasRead(const std::string& name) {
  const std::size_t rest = name.find('_') + 1;
  return isUsed(name) || std::ranges::any_of(sides, [&](const char* side) {
           return isUsed(name.substr(0, rest) + side + name.substr(rest));
         });
}

ScopedOptions::ScopedOptions(const std::map<std::string, std::string>& options) {
  for (const auto& [name, value] : options) {
    before_[name] = findOption(name);
    putUnused(name, value);
  }
}

ScopedOptions::~ScopedOptions() {
  for (const auto& [name, value] : before_) {
    if (!PetscFinalizeCalled) static_cast<void>(put(name, value));
  }
}

}  // namespace cosplit
