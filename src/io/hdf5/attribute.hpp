#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/hdf5/id.hpp"

namespace cosplit::h5 {

bool hasAttribute(hid_t object, const char* name);

void writeAttribute(hid_t object, const char* name, const std::string& text);
void writeAttribute(hid_t object, const char* name, std::int64_t number);
void writeAttribute(hid_t object, const char* name, double number);
void writeAttribute(hid_t object, const char* name, std::span<const std::int8_t> numbers);
void writeAttribute(hid_t object, const char* name, std::span<const double> numbers);

/// Reads text of fixed or variable length.
std::string textAttribute(hid_t object, const char* name);
std::int64_t integerAttribute(hid_t object, const char* name);
double realAttribute(hid_t object, const char* name);
std::vector<double> realsAttribute(hid_t object, const char* name);

}  // namespace cosplit::h5
