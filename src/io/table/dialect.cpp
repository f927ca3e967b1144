#include "io/table/dialect.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

constexpr std::size_t rowsInSample = 2000;
constexpr std::size_t bytesInSample = std::size_t{4} << 20;

bool hasNumber(const Row& row) {
  return !row.comment && std::ranges::any_of(row.cells, isNumber);
}

// How well a delimiter explains the sample.
struct Fit {
  char delimiter = noDelimiter;
  std::vector<Row> rows;
  std::size_t width = 0;
  std::ptrdiff_t numericRows = 0;  // of that width

  Fit(std::string_view text, char candidate)
      : delimiter(candidate), rows(sampleRows(text, candidate)), width(commonWidth(rows)) {
    numericRows = std::ranges::count_if(
        rows, [&](const Row& row) { return row.cells.size() == width && hasNumber(row); });
  }
};

// The line right above the first number, if it has a name for each of the cells below.
bool hasHeaderOfFullWidth(const Fit& fit) {
  auto row = std::ranges::find_if(fit.rows, hasNumber);
  while (row != fit.rows.begin()) {
    if (!(--row)->blank()) return row->filledWidth() == fit.width;
  }
  return false;
}

bool hasHeaderOfOneName(const Fit& fit) {
  const auto first = std::ranges::find_if(fit.rows, hasNumber);
  return first != fit.rows.begin() && !std::prev(first)->comment &&
         std::prev(first)->cells.size() == 1;
}

// Cells that no writer would give a column of their own, as in "-0,5", "3,005" or "1,5e+03".
bool isBrokenNumber(const Row& row) {
  if (row.cells.size() < 2 || !hasNumber(row)) return false;
  const std::string_view second = row.cells[1];
  return row.cells[0] == "-0" || (second.size() > 2 && second[0] == '0' && second[1] != '.') ||
         (second.find('.') == std::string_view::npos &&
          second.find_first_of("eE") != std::string_view::npos);
}

// Every line reads as one number, and also as several: "1,5" or "1 234".
char settleAgainstOneColumn(const Fit& several, const Fit& one, const Options& options) {
  if (options.inRows || (hasHeaderOfFullWidth(several) && several.delimiter != blanks))
    return several.delimiter;
  const bool ragged = several.numericRows < one.numericRows;
  if (ragged || std::ranges::any_of(several.rows, isBrokenNumber)) return noDelimiter;
  if (hasHeaderOfOneName(several) && !options.whole) return noDelimiter;
  if (several.delimiter != ',') return several.delimiter;
  if (options.decimal == ',') return noDelimiter;
  if (options.whole || (options.column && *options.column != "1")) return ',';
  const Row& example = *std::ranges::find_if(one.rows, hasNumber);
  throw InputError(fmt::format(
      "line {} is {}, which may be one number or several; add -decimal comma for decimal commas, "
      "-delimiter none for thousands, or -delimiter comma for columns",
      example.line, inQuotes(example.cell(0))));
}

// Whether blanks part numbers that `other` leaves joined or cuts up, as in "1,5 2,5" or "1 2\t3".
bool blanksFitBetter(const Fit& other, const Fit& spaces) {
  if (spaces.numericRows < other.numericRows || hasHeaderOfFullWidth(other)) return false;
  const auto joinsNumbers = [](std::string_view cell) {
    const auto words = split(cell, ' ');
    return words.size() > 1 && !isNumber(cell) && isNumber(words.front()) && isNumber(words.back());
  };
  return std::ranges::any_of(other.rows, [&](const Row& row) {
    return row.cells.size() == other.width && hasNumber(row) &&
           std::ranges::any_of(row.cells, joinsNumbers);
  });
}

// Whether most of the rows that `several` explains are also single numbers.
bool explainSameRows(const Fit& several, const Fit& one) {
  std::set<std::int64_t> singles;
  for (const Row& row : one.rows) {
    if (hasNumber(row)) singles.insert(row.line);
  }
  return 2 * std::ranges::count_if(several.rows,
                                   [&](const Row& row) {
                                     return row.cells.size() == several.width &&
                                            singles.contains(row.line);
                                   }) >
         several.numericRows;
}

// What the cells seen so far say about the decimal mark.
struct Evidence {
  std::optional<char> certain;
  // The first cell that is a different number under each mark, such as 1,234.
  std::string_view twoFaced;
  std::int64_t twoFacedLine = 0;
  bool threeDigitInteger = false;

  void add(std::string_view cell, std::int64_t line) {
    if (certain) return;
    if (cell.find_first_of(".,") == std::string_view::npos) {
      threeDigitInteger = threeDigitInteger || (cell.size() == 3 && isNumber(cell));
      return;
    }
    const bool withPoint = readNumber(cell, '.').has_value();
    const bool withComma = readNumber(cell, ',').has_value();
    if (withPoint != withComma) certain = withPoint ? '.' : ',';
    if (withPoint && withComma && twoFaced.empty()) {
      twoFaced = cell;
      twoFacedLine = line;
    }
  }
};

}  // namespace

std::vector<Row> sampleRows(std::string_view text, char delimiter) {
  std::vector<Row> rows;
  RowReader reader(text, delimiter);
  std::size_t counted = 0;
  for (Row row; counted < rowsInSample && reader.position() < bytesInSample && reader.next(row);) {
    if (!row.comment && !row.blank()) ++counted;
    rows.push_back(std::move(row));
  }
  return rows;
}

std::size_t commonWidth(const std::vector<Row>& rows) {
  std::map<std::size_t, std::size_t> counts;
  std::size_t best = 0;
  for (const Row& row : rows) {
    // On a tie the later rows win: titles come first.
    if (hasNumber(row) && ++counts[row.cells.size()] >= counts[best]) best = row.cells.size();
  }
  return best;
}

char findDelimiter(std::string_view text, const Options& options) {
  if (options.delimiter) return *options.delimiter;
  if (text.starts_with("sep=") && text.find_first_of("\r\n") == 5) return text[4];

  const Fit one(text, noDelimiter);
  const std::string_view start = text.substr(0, bytesInSample);
  std::vector<Fit> fits;
  for (const char candidate : {'\t', ';', '|', ',', blanks}) {
    if (candidate != blanks && start.find(candidate) == std::string_view::npos) continue;
    if (Fit fit(text, candidate); fit.width > 1) fits.push_back(std::move(fit));
  }
  if (fits.empty()) return noDelimiter;
  const std::ptrdiff_t most = std::ranges::max(fits, {}, &Fit::numericRows).numericRows;
  // A title or a footer may happen to fit another delimiter; the order above then decides.
  auto best =
      std::ranges::find_if(fits, [&](const Fit& fit) { return 2 * fit.numericRows > most; });
  const bool mayBeBlanks = best->delimiter == ',' || best->delimiter == '\t';
  if (mayBeBlanks && fits.back().delimiter == blanks && blanksFitBetter(*best, fits.back())) {
    best = std::prev(fits.end());
  }
  if (one.numericRows < best->numericRows) return best->delimiter;
  return explainSameRows(*best, one) ? settleAgainstOneColumn(*best, one, options) : noDelimiter;
}

char findDecimalMark(RowReader body, char delimiter, std::span<const std::size_t> columns) {
  Evidence chosen;
  Evidence others;
  std::size_t rows = 0;
  for (Row row; !chosen.certain && body.next(row);) {
    if (row.comment) continue;
    for (const std::size_t column : columns) chosen.add(row.cell(column), row.line);
    if (++rows > rowsInSample) continue;
    for (const std::string_view cell : row.cells) others.add(cell, row.line);
  }
  if (chosen.certain) return *chosen.certain;
  if (chosen.twoFaced.empty()) return '.';
  if (others.certain) return *others.certain;
  // 1.234 is a plain decimal, unless its company suggests a country that groups with points.
  const bool hasComma = chosen.twoFaced.find(',') != std::string_view::npos;
  if (!hasComma && (delimiter == ',' || (delimiter != ';' && !chosen.threeDigitInteger)))
    return '.';
  throw InputError(fmt::format(
      "{} on line {} may have a decimal mark or a thousands separator; add -decimal point or "
      "-decimal comma",
      inQuotes(chosen.twoFaced), chosen.twoFacedLine));
}

}  // namespace cosplit::table
