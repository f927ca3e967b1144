#include "c/border.hpp"

#include <string>

#include "cosplit/error.hpp"

namespace cosplit::c {
namespace {

class Refusal : public std::runtime_error {
 public:
  Refusal(PetscErrorCode ownCode, PetscErrorType ownType, const std::string& message)
      : std::runtime_error(message), code(ownCode), type(ownType) {}

  PetscErrorCode code;
  PetscErrorType type;
};

}  // namespace

PetscErrorCode call(const char* name, const std::function<void()>& body,
                    std::source_location where) noexcept {
  const auto raise = [&](PetscErrorCode code, const char* message,
                         PetscErrorType type = PETSC_ERROR_INITIAL) {
    return PetscError(PETSC_COMM_SELF, static_cast<int>(where.line()), name, where.file_name(),
                      code, type, "%s", message);
  };
  try {
    body();
    return static_cast<PetscErrorCode>(0);
  } catch (const Refusal& refusal) {
    return raise(refusal.code, refusal.what(), refusal.type);
  } catch (const InputError& error) {
    return raise(PETSC_ERR_ARG_WRONG, error.what());
  } catch (const SystemError& error) {
    return raise(PETSC_ERR_SYS, error.what());
  } catch (const std::bad_alloc&) {
    return raise(PETSC_ERR_MEM, "out of memory");
  } catch (const std::exception& error) {
    return raise(PETSC_ERR_LIB, error.what());
  } catch (...) {
    return raise(PETSC_ERR_LIB, "an exception of an unknown kind");
  }
}

void passOn(PetscErrorCode code) {
  if (code != 0) throw Refusal(code, PETSC_ERROR_REPEAT, " ");
}

void refuseNull(const char* argument) {
  throw Refusal(PETSC_ERR_ARG_NULL, PETSC_ERROR_INITIAL, std::string(argument) + " is NULL");
}

}  // namespace cosplit::c
