// Tells a header of years or wavelengths from a row of data.
#pragma once

#include <span>

#include "io/table/rows.hpp"

namespace cosplit::table {

/// Whether a cell reads as the name of a column of labels, as "Country" or "Sample ID" do.
bool namesLabels(std::string_view cell);

/// Whether a row is a header.
enum class Likelihood : std::uint8_t { no, perhaps, probably, surely };

/// Of the first of `rows`, which all look like data, with labels in one column and numbers in
/// others.
Likelihood likelihoodOfHeader(std::span<const Row* const> rows, std::size_t labels,
                              std::span<const std::size_t> columns);

}  // namespace cosplit::table
