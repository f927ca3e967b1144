#include "petsc/options.hpp"

#include <algorithm>

#include "cosplit/handle.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

PetscErrorCode put(const std::string& name, const std::optional<std::string>& value) {
  const std::string option = "-" + name;
  if (!value) return PetscOptionsClearValue(nullptr, option.c_str());
  return PetscOptionsSetValue(nullptr, option.c_str(), value->empty() ? nullptr : value->c_str());
}

}  // namespace

std::optional<std::string> findOption(const std::string& name) {
  const char* value = nullptr;
  PetscBool found = PETSC_FALSE;
  check(PetscOptionsFindPair(nullptr, nullptr, ("-" + name).c_str(), &value, &found));
  if (found == PETSC_FALSE) return std::nullopt;
  return value != nullptr ? value : "";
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
  if (!given.empty() && optionsUnder(own).empty()) return common;
  // PETSc reads one prefix, so what is given for all sides is repeated under this one.
  for (const std::string& name : given) {
    const std::string rest = name.substr(common.size());
    if (rest.starts_with("a_") || rest.starts_with("b_") || rest.starts_with("sum_")) continue;
    const std::optional<std::string> value = findOption(name);
    if (std::ranges::count(given, lowered(own + rest)) == 0) check(put(own + rest, value));
  }
  return own;
}

ScopedOptions::ScopedOptions(const std::map<std::string, std::string>& options) {
  for (const auto& [name, value] : options) {
    before_[name] = findOption(name);
    // Afresh, because looking for it has marked it as used.
    check(put(name, std::nullopt));
    check(put(name, value));
  }
}

ScopedOptions::~ScopedOptions() {
  for (const auto& [name, value] : before_) {
    if (!PetscFinalizeCalled) static_cast<void>(put(name, value));
  }
}

}  // namespace cosplit
