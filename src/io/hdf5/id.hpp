// Ownership of HDF5 objects, and HDF5's errors as exceptions.
#pragma once

#include <hdf5.h>

#include <cstdint>
#include <string>
#include <type_traits>
#include <utility>

#include "cosplit/error.hpp"

namespace cosplit::h5 {

/// An HDF5 call failed. The message is the cause alone; callers add the file.
class Failure : public SystemError {
 public:
  using SystemError::SystemError;
};

[[noreturn]] void throwFailure();

/// Passes on the result of an HDF5 call unless it is negative.
template <class Result>
Result ok(Result result) {
  if (result < 0) throwFailure();
  return result;
}

class Id {
 public:
  Id() = default;
  /// Takes the result of a call that opens or creates something.
  explicit Id(hid_t id) : id_(ok(id)) {}
  Id(Id&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Id& operator=(Id&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  Id(const Id&) = delete;
  Id& operator=(const Id&) = delete;
  ~Id();

  operator hid_t() const { return id_; }
  [[nodiscard]] bool isOpen() const { return id_ >= 0; }

  /// Why a destructor has failed to close something since the last call; empty if none has.
  static std::string takeFailedClose();
  /// Notes `cause` for `takeFailedClose` if a destructor is at work, and says whether one is.
  static bool blameClose(const char* cause);

 private:
  hid_t id_ = H5I_INVALID_HID;
};

/// Stops HDF5 from printing its errors, for as long as it lives.
class Quiet {
 public:
  Quiet();
  Quiet(const Quiet&) = delete;
  Quiet& operator=(const Quiet&) = delete;
  ~Quiet();

 private:
  H5E_auto2_t printer_ = nullptr;
  void* context_ = nullptr;
};

template <class Number>
hid_t typeOf() {
  if constexpr (std::is_same_v<Number, double>) {
    return H5T_NATIVE_DOUBLE;
  } else if constexpr (std::is_same_v<Number, std::int64_t>) {
    return H5T_NATIVE_INT64;
  } else {
    static_assert(std::is_same_v<Number, std::int8_t>);
    return H5T_NATIVE_INT8;
  }
}

/// UTF-8 text of any length.
Id textType();

}  // namespace cosplit::h5
