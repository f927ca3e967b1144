#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <deque>

#include "cosplit/error.hpp"
#include "solver/methods/methods.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

std::deque<MethodType>& registry() {
  // clang-format off
  static std::deque<MethodType> types{
      methods::ea(),
      methods::fbs(),
      methods::fbs2(),
      methods::fbs3(),
      methods::prs(),
      methods::drs(),
      methods::lprs(),
      methods::ppa(),
      methods::fista(),
      methods::pdhg(),
      methods::direct(),
      methods::admm(),
      methods::dys(),
  };
  // clang-format on
  return types;
}

}  // namespace

void registerMethod(MethodType type) {
  const bool taken = type.name == "auto" || type.name == "all" ||
                     std::ranges::count(registry(), type.name, &MethodType::name) > 0;
  if (taken) throw InputError(fmt::format("the method name {} is taken", inQuotes(type.name)));
  if (type.name.empty() || type.theory == nullptr || !type.create) {
    throw InputError("a method needs a name, a theory and a way to create it");
  }
  // A copy of a built-in type may have been given another step, which no fused engine would take.
  type.iteration = Iteration::other;
  type.needs.summands = type.planForSum != nullptr;
  registry().push_back(std::move(type));
}

std::vector<const MethodType*> registeredMethods() {
  std::vector<const MethodType*> types;
  for (const MethodType& type : registry()) types.push_back(&type);
  return types;
}

const MethodType& directMethod() {
  return *std::ranges::find_if(registry(),
                               [](const MethodType& type) { return type.needs.directSolver; });
}

const MethodType& findMethod(std::string_view name) {
  const auto found = std::ranges::find(registry(), name, &MethodType::name);
  if (found != registry().end()) return *found;
  std::vector<std::string> names{"auto"};
  for (const MethodType& type : registry()) names.push_back(type.name);
  throw InputError(fmt::format("unknown solver {}; did you mean {}? The solvers are {}",
                               inQuotes(name), nearest(name, names), fmt::join(names, ", ")));
}

}  // namespace cosplit
