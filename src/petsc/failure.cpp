#include "petsc/failure.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <new>
#include <string>

#include "cosplit/handle.hpp"

namespace cosplit {
namespace {

struct LastFailure {
  std::string message;
  std::exception_ptr exception;
};

LastFailure& lastFailure() {
  static LastFailure failure;
  return failure;
}

PetscErrorCode keepMessage(MPI_Comm /*comm*/, int /*line*/, const char* /*function*/,
                           const char* /*file*/, PetscErrorCode code, PetscErrorType type,
                           const char* message, void* /*context*/) {
  if (type == PETSC_ERROR_INITIAL && message != nullptr) lastFailure().message = message;
  return code;
}

}  // namespace

// An exception that `guarded` caught goes before the PetscFailure that it caused.
void check(int code, std::source_location where) {
  if (code == 0) return;
  LastFailure failure = std::exchange(lastFailure(), {});
  if (failure.exception) std::rethrow_exception(failure.exception);
  if (code == PETSC_ERR_MEM) throw std::bad_alloc();
  if (failure.message.empty()) {
    const char* text = nullptr;
    static_cast<void>(PetscErrorMessage(static_cast<PetscErrorCode>(code), &text, nullptr));
    failure.message = text != nullptr ? text : "no description";
  }
  throw PetscFailure(fmt::format("{} (PETSc error {} in {}:{})", failure.message, code,
                                 std::filesystem::path(where.file_name()).filename().string(),
                                 where.line()));
}

void capturePetscMessages() {
  check(PetscPushErrorHandler(keepMessage, nullptr));
}

void keepForCheck(std::exception_ptr exception) noexcept {
  lastFailure().exception = std::move(exception);
}

}  // namespace cosplit
