#include "text/option.hpp"

#include <fmt/format.h>

namespace cosplit::codec {
namespace {

template <class Value>
std::string spelt(const Value& value) {
  return fmt::format("{}", value);
}

}  // namespace

Codec<double> real() {
  return {parseReal, spelt<double>};
}

Codec<double> nonNegative() {
  return {parseNonNegative, spelt<double>};
}

Codec<double> positive() {
  return {parsePositive, spelt<double>};
}

Codec<std::int64_t> count(std::int64_t least) {
  return {[least](std::string_view given, std::string_view option) {
            return parseCount(given, option, least);
          },
          spelt<std::int64_t>};
}

Codec<bool> flag() {
  return {parseFlag, spelt<bool>};
}

Codec<std::string> text() {
  return {[](std::string_view given, std::string_view) { return std::string(given); },
          spelt<std::string>};
}

}  // namespace cosplit::codec
