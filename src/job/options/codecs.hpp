// How the values that only a job has are spelt.
#pragma once

#include "cosplit/job_spec.hpp"
#include "text/option.hpp"

namespace cosplit {

inline constexpr std::string_view phantomPrefix = "phantom:";

/// What an option shows in place of a file.
inline constexpr const char* shownInMemory = "(in memory)";

/// N, RxC, or SxRxC for a volume.
Shape parseShape(std::string_view text, std::string_view option);

namespace codec {

Codec<Shape> shape();
/// Values and ranges, as `parseAxis` reads them.
Codec<std::vector<double>> axis();
Codec<std::vector<double>> listOf(double (*parse)(std::string_view text, std::string_view option));
Codec<std::vector<std::string>> nameList();
Codec<std::filesystem::path> path();
Codec<MatrixSpec> matrix();
Codec<OperatorSpec> forward();
/// The name of one of these characters, or the character itself.
Codec<char> character(const std::vector<std::pair<std::string, char>>& names);

}  // namespace codec

// Where in an option's value a path begins, if it has one.

std::optional<std::size_t> pathInOperator(std::string_view text);
std::optional<std::size_t> pathInTruth(std::string_view text);

}  // namespace cosplit
