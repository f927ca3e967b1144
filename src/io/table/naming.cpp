#include "io/table/naming.hpp"

#include <fmt/format.h>

#include <clocale>
#include <cwctype>

#include "io/table/encoding.hpp"
#include "text/text.hpp"

namespace cosplit::table {

std::wstring comparable(std::string_view name) {
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  std::wstring letters;
  for (const wint_t letter : codePointsOf(name)) {
    if (letter <= ' ' || letter == '_' || letter == 0xA0) continue;
    letters +=
        static_cast<wchar_t>(unicode != nullptr ? towlower_l(letter, unicode) : towlower(letter));
  }
  return letters;
}

std::string nameIn(const std::string& given) {
  const bool quoted = given.size() > 2 && given.starts_with('"') && given.ends_with('"');
  return quoted ? given.substr(1, given.size() - 2) : given;
}

std::optional<std::size_t> placeIn(std::string_view given, std::size_t count) {
  if (given.starts_with('+')) given.remove_prefix(1);
  const double number = toReal(given).value_or(0);
  if (given.find_first_not_of("0123456789") != std::string_view::npos || number < 1 ||
      number > static_cast<double>(count))
    return std::nullopt;
  return static_cast<std::size_t>(number) - 1;
}

std::string eitherNameOrNumber(std::string_view given, std::string_view option,
                               std::string_view name, std::string_view line) {
  return fmt::format(
      "{0} is the {2} of one {3} and the number of another; give {1} '\"{0}\"' for the {2}, "
      "or {1} +{0} for the number",
      given, option, name, line);
}

}  // namespace cosplit::table
