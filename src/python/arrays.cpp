#include "python/arrays.hpp"

#include "io/system/hash.hpp"

namespace cosplit::python {
namespace {

struct ArrayMemory {
  kernels::Buffer values;
  py::ssize_t size;
};

// numpy.frombuffer. The binding keeps it for good, so that no call pays for an import.
py::handle& fromBuffer() {
  static py::handle function;
  return function;
}

}  // namespace

py::object toArray(kernels::Buffer values, std::size_t size) {
  return fromBuffer()(ArrayMemory{std::move(values), static_cast<py::ssize_t>(size)});
}

py::object copyToArray(std::span<const double> values) {
  return fromBuffer()(
      py::bytearray(reinterpret_cast<const char*>(values.data()), values.size_bytes()));
}

std::string hashOfValues(py::handle given) {
  std::string hashes;
  if (py::isinstance<py::tuple>(given)) {
    for (const py::handle part : given) hashes += hashOfValues(part);
  } else if (py::isinstance<py::buffer>(given)) {
    const py::buffer_info array = py::cast<py::buffer>(given).request();
    hashes = hashOf({static_cast<const char*>(array.ptr),
                     static_cast<std::size_t>(array.size * array.itemsize)});
  }
  return hashes;
}

void defineArrayMemory(py::module_& module) {
  fromBuffer() = py::object(py::module_::import("numpy").attr("frombuffer")).release();
  py::class_<ArrayMemory>(module, "ArrayMemory", py::buffer_protocol(), py::module_local())
      .def_buffer([](ArrayMemory& own) { return py::buffer_info(own.values.get(), own.size); });
}

}  // namespace cosplit::python
