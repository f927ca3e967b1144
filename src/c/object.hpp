// A C++ value inside a PetscObject.
#pragma once

#include <petsc/private/petscimpl.h>

#include <memory>

#include "c/border.hpp"
#include "cosplit/error.hpp"
#include "cosplit/handle.hpp"
#include "petsc/log.hpp"

namespace cosplit::c {

/// The base of the struct that a C handle points to. It is allocated by PETSc, and so has no
/// constructor.
template <class Held>
struct Object {
  PETSCHEADER(int);
  Held* held;
};

template <class Held>
PetscClassId& classOf() {
  static PetscClassId id = 0;
  return id;
}

template <class Held>
Held& heldBy(Object<Held>* object) {
  if (given(object, "the object")->hdr.classid != classOf<Held>())
    throw InputError("the object is of another class");
  return *object->held;
}

template <class Struct>
void destroy(Struct** object) {
  if (*given(object, "the object's address") == nullptr) return;
  if (--(*object)->hdr.refct == 0) {
    delete (*object)->held;
    check(PetscHeaderDestroy(object));
  }
  *object = nullptr;
}

/// `make` is given the object's own communicator, and returns what it holds.
template <class Struct, class Make>
void create(MPI_Comm comm, Struct** result, const char* name, PetscErrorCode (*destroyer)(Struct**),
            PetscErrorCode (*viewer)(Struct*, PetscViewer), Make make) {
  *given(result, "the result's address") = nullptr;
  if (!PetscInitializeCalled) throw InputError("call PetscInitialize first");
  Struct* object = nullptr;
  PetscClassId& id = classOf<std::remove_pointer_t<decltype(Struct::held)>>();
  id = petscClass(name);
  check(
      PetscHeaderCreate(object, id, name, "Operator splitting", "Split", comm, destroyer, viewer));
  try {
    object->held = make(object->hdr.comm).release();
  } catch (...) {
    destroy(&object);
    throw;
  }
  *result = object;
}

template <class Held>
std::string prefixOf(Object<Held>* object) {
  return given(object, "the object")->hdr.prefix != nullptr ? object->hdr.prefix : "";
}

}  // namespace cosplit::c
