#pragma once

#include <petscsys.h>

namespace cosplit {

/// The class of that name, which must be a literal. It is registered on first use after each
/// PetscInitialize.
PetscClassId petscClass(const char* name);

/// Counts its own lifetime towards the event of that name in `-log_view`, likewise.
class Logged {
 public:
  explicit Logged(const char* name);
  Logged(const Logged&) = delete;
  Logged& operator=(const Logged&) = delete;
  ~Logged();

 private:
  PetscLogEvent event_;
};

}  // namespace cosplit
