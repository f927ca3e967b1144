#include "io/hdf5/attribute.hpp"

namespace cosplit::h5 {
namespace {

void write(hid_t object, const char* name, hid_t type, const Id& space, const void* value) {
  const Id attribute(H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
  ok(H5Awrite(attribute, type, value));
}

template <class Number>
void writeList(hid_t object, const char* name, std::span<const Number> numbers) {
  const hsize_t count = numbers.size();
  write(object, name, typeOf<Number>(), Id(H5Screate_simple(1, &count, nullptr)), numbers.data());
}

Id scalar() {
  return Id(H5Screate(H5S_SCALAR));
}

Id openSingle(hid_t object, const char* name) {
  Id attribute(H5Aopen(object, name, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Id(H5Aget_space(attribute))) != 1) {
    throw Failure(std::string("the attribute ") + name + " is not a single value");
  }
  return attribute;
}

template <class Number>
Number readNumber(hid_t object, const char* name) {
  Number number{};
  ok(H5Aread(openSingle(object, name), typeOf<Number>(), &number));
  return number;
}

}  // namespace

bool hasAttribute(hid_t object, const char* name) {
  return ok(H5Aexists(object, name)) > 0;
}

void writeAttribute(hid_t object, const char* name, const std::string& text) {
  const char* characters = text.c_str();
  write(object, name, textType(), scalar(), &characters);
}

void writeAttribute(hid_t object, const char* name, std::int64_t number) {
  write(object, name, typeOf<std::int64_t>(), scalar(), &number);
}

void writeAttribute(hid_t object, const char* name, double number) {
  write(object, name, typeOf<double>(), scalar(), &number);
}

void writeAttribute(hid_t object, const char* name, std::span<const std::int8_t> numbers) {
  writeList(object, name, numbers);
}

void writeAttribute(hid_t object, const char* name, std::span<const double> numbers) {
  writeList(object, name, numbers);
}

std::string textAttribute(hid_t object, const char* name) {
  const Id attribute = openSingle(object, name);
  const Id type(H5Aget_type(attribute));
  if (ok(H5Tis_variable_str(type)) == 0) {
    std::string text(H5Tget_size(type), '\0');
    ok(H5Aread(attribute, type, text.data()));
    return text.substr(0, text.find('\0'));
  }
  char* characters = nullptr;
  ok(H5Aread(attribute, type, &characters));
  std::string text = characters != nullptr ? characters : "";
  H5free_memory(characters);
  return text;
}

std::int64_t integerAttribute(hid_t object, const char* name) {
  return readNumber<std::int64_t>(object, name);
}

double realAttribute(hid_t object, const char* name) {
  return readNumber<double>(object, name);
}

std::vector<double> realsAttribute(hid_t object, const char* name) {
  const Id attribute(H5Aopen(object, name, H5P_DEFAULT));
  std::vector<double> numbers(
      static_cast<std::size_t>(ok(H5Sget_simple_extent_npoints(Id(H5Aget_space(attribute))))));
  if (!numbers.empty()) ok(H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers.data()));
  return numbers;
}

}  // namespace cosplit::h5
