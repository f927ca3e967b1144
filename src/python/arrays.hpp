// NumPy's arrays, through Python's buffer protocol alone. pybind11's own binding reads NumPy's
// structs, and before 2.12 misreads those of NumPy 2 without an error.
#pragma once

#include <pybind11/pybind11.h>

#include <bit>
#include <span>
#include <string>

#include "kernels/buffer.hpp"

namespace cosplit::python {

namespace py = pybind11;

/// The values of a contiguous array, which it keeps alive. They are copied only if they are of
/// another type.
template <class Number>
class ArrayView {
 public:
  explicit ArrayView(py::handle array) : buffer_(py::cast<py::buffer>(array).request()) {
    // NumPy may spell out the byte order even where it is the machine's own.
    std::string_view format = buffer_.format;
    const char native = std::endian::native == std::endian::little ? '<' : '>';
    if (format.starts_with(native) || format.starts_with('=')) format.remove_prefix(1);
    if (format != py::format_descriptor<Number>::format() || buffer_.itemsize != sizeof(Number))
      buffer_ = py::buffer(array.attr("astype")(py::format_descriptor<Number>::format())).request();
  }

  [[nodiscard]] Number* data() const { return static_cast<Number*>(buffer_.ptr); }
  [[nodiscard]] py::ssize_t size() const { return buffer_.size; }
  [[nodiscard]] py::ssize_t extent(std::size_t axis) const { return buffer_.shape.at(axis); }

 private:
  py::buffer_info buffer_;
};

/// An array that owns the first `size` of those values.
py::object toArray(kernels::Buffer values, std::size_t size);
py::object copyToArray(std::span<const double> values);

/// A hash of a contiguous array, or of those in a tuple.
std::string hashOfValues(py::handle given);

/// Must be called before `toArray` and `copyToArray`.
void defineArrayMemory(py::module_& module);

}  // namespace cosplit::python
