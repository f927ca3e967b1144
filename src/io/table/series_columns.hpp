// Tells the samples of a row from its keys, coordinates and totals.
#pragma once

#include "io/table/layout.hpp"

namespace cosplit::table {

/// As 2019 and 2020, Y1 and Y2, or Jan and Feb are.
bool areNamedAlike(const Layout& layout, std::size_t one, std::size_t other);

/// Adds a warning where that is a guess.
std::vector<std::size_t> columnsOfSeries(const Row& row, std::optional<std::size_t> labelColumn,
                                         const Layout& layout, Warnings& warnings);

/// From FIRST:LAST[:STEP], each end a name or a number. Throws InputError.
std::vector<std::size_t> columnsBetween(const std::string& range, const Layout& layout);

}  // namespace cosplit::table
