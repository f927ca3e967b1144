// How users name a column or a row.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cosplit::table {

/// In lower case in any script, and without spaces or underscores.
std::wstring comparable(std::string_view name);

/// Without the double quotes that mark a number as a name.
std::string nameIn(const std::string& given);

/// From 0, if `given` is a number from 1 to `count`, perhaps after a plus.
std::optional<std::size_t> placeIn(std::string_view given, std::size_t count);

/// The message for a number that is also the `name` ("label") of another `line` ("row").
std::string eitherNameOrNumber(std::string_view given, std::string_view option,
                               std::string_view name, std::string_view line);

}  // namespace cosplit::table
