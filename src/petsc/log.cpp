#include "petsc/log.hpp"

#include <map>
#include <optional>
#include <string_view>

#include "cosplit/handle.hpp"

namespace cosplit {
namespace {

struct Registered {
  std::map<std::string_view, PetscClassId> classes;
  std::map<std::string_view, PetscLogEvent> events;
};

// PETSc may be initialised again after PetscFinalize, and then knows none of them.
Registered& registered() {
  static std::optional<Registered> all;
  if (!all) {
    check(PetscRegisterFinalize([] {
      all.reset();
      return static_cast<PetscErrorCode>(0);
    }));
    all.emplace();
  }
  return *all;
}

PetscLogEvent eventNamed(const char* name) {
  const auto [entry, isNew] = registered().events.try_emplace(name);
  if (isNew) check(PetscLogEventRegister(name, petscClass("Split"), &entry->second));
  return entry->second;
}

}  // namespace

PetscClassId petscClass(const char* name) {
  const auto [entry, isNew] = registered().classes.try_emplace(name);
  if (isNew) check(PetscClassIdRegister(name, &entry->second));
  return entry->second;
}

Logged::Logged(const char* name) : event_(eventNamed(name)) {
  check(PetscLogEventBegin(event_, nullptr, nullptr, nullptr, nullptr));
}

Logged::~Logged() {
  static_cast<void>(PetscLogEventEnd(event_, nullptr, nullptr, nullptr, nullptr));
}

}  // namespace cosplit
