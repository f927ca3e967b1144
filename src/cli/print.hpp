// Results go to standard output and remarks to standard error, both from rank 0 alone.
#pragma once

#include <string_view>

#include "text/amounts.hpp"

namespace cosplit::cli {

bool isRoot();

void printResult(std::string_view text);

/// One line, after "cosplit: ".
void remark(std::string_view line);

}  // namespace cosplit::cli
