// Ownership of PETSc objects, and PETSc's error codes as exceptions.
#pragma once

#include <petscksp.h>
#include <petscmat.h>
#include <petscvec.h>

#include <source_location>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <utility>

namespace cosplit {

static_assert(std::is_same_v<PetscScalar, double>, "cosplit needs PETSc with real double scalars");

/// A PETSc or MPI call failed, perhaps on this rank only.
class PetscFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Throws PetscFailure unless `code` is 0.
void check(int code, std::source_location where = std::source_location::current());

/// Holds one reference to a PETSc object, and converts to the raw object for PETSc's calls.
template <class Object, PetscErrorCode (*destroy)(Object*)>
class Handle {
 public:
  Handle() = default;
  Handle(Handle&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() {
    if (object_ != nullptr && !PetscFinalizeCalled) static_cast<void>(destroy(&object_));
  }

  /// A further reference to an object that someone else made.
  static Handle share(Object object) {
    Handle handle;
    if (object != nullptr) check(PetscObjectReference(reinterpret_cast<PetscObject>(object)));
    handle.object_ = object;
    return handle;
  }

  operator Object() const { return object_; }

  /// Lets go of the object, and gives the place where a PETSc constructor puts the new one.
  Object* receive() {
    *this = Handle();
    return &object_;
  }

 private:
  Object object_ = nullptr;
};

using Vector = Handle<Vec, VecDestroy>;
using Matrix = Handle<Mat, MatDestroy>;
using KspHandle = Handle<KSP, KSPDestroy>;

/// A vector of zeros with the layout of `model`.
Vector duplicate(Vec model);

/// This rank's entries of a vector, to read, for as long as the object lives.
class Reading : public std::span<const double> {
 public:
  explicit Reading(Vec vector);
  Reading(const Reading&) = delete;
  Reading& operator=(const Reading&) = delete;
  ~Reading();

 private:
  Vec vector_;
};

/// This rank's entries of a vector, to change, for as long as the object lives.
class Writing : public std::span<double> {
 public:
  explicit Writing(Vec vector);
  Writing(const Writing&) = delete;
  Writing& operator=(const Writing&) = delete;
  ~Writing();

 private:
  Vec vector_;
};

}  // namespace cosplit
