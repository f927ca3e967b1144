#include "io/table/rows.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "io/table/encoding.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

// A quote that stays open for longer is a stray one.
constexpr std::size_t longestQuotedCell = 4096;
constexpr std::size_t sampleSize = 1 << 16;

// Excel and its like pad with no-break spaces too, and loggers frame a line with control
// characters.
std::string_view withoutPadding(std::string_view cell) {
  constexpr std::string_view noBreakSpace = "\xC2\xA0";
  const auto isPlain = [](char c) { return c > ' ' && c < '\x7F'; };
  // An escape begins a sequence, which would look like text without it.
  const auto isControl = [](char c) { return static_cast<unsigned char>(c) < ' ' && c != '\x1B'; };
  while (cell.empty() || !isPlain(cell.front()) || !isPlain(cell.back())) {
    cell = trimmed(cell);
    if (cell.starts_with(noBreakSpace)) {
      cell.remove_prefix(noBreakSpace.size());
    } else if (cell.ends_with(noBreakSpace)) {
      cell.remove_suffix(noBreakSpace.size());
    } else if (!cell.empty() && isControl(cell.front())) {
      cell.remove_prefix(1);
    } else if (!cell.empty() && isControl(cell.back())) {
      cell.remove_suffix(1);
    } else {
      break;
    }
  }
  return cell;
}

// Whether its rows begin with text, as far as they are no comments. Between blanks a numbered note
// looks just like a row, so there most rows must have such a label.
bool hasNumberedLabels(std::string_view text, char delimiter) {
  std::size_t marked = 0;
  std::size_t numbered = 0;
  std::size_t labelled = 0;
  for (text = text.substr(0, sampleSize); !text.empty();) {
    std::string_view line = trimmed(takeLine(text));
    if (line.starts_with('"')) line.remove_prefix(1);
    if (line.starts_with('#') && startsLikeNumber(line.substr(1))) ++marked;
    if (line.starts_with('#') || !holdsNumber(line)) continue;
    ++(startsLikeNumber(line) ? numbered : labelled);
  }
  return (numbered == 0 || numbered < labelled) && (delimiter != blanks || marked > labelled);
}

}  // namespace

bool Row::blank() const {
  return filledWidth() == 0;
}

std::size_t Row::filledWidth() const {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

bool RowReader::isPadding(char c) const {
  return c == ' ' || (c == '\t' && delimiter_ != '\t');
}

void RowReader::findLineEnd() {
  const std::size_t limit = std::min(text_.size(), at_ + maxLineBytes + 1);
  const auto* end = std::find_if(text_.begin() + at_, text_.begin() + limit,
                                 [](char c) { return c == '\n' || c == '\r'; });
  lineEnd_ = static_cast<std::size_t>(end - text_.begin());
  if (lineEnd_ - at_ > maxLineBytes) {
    throw InputError(fmt::format("line {} is longer than {} MiB; save one value a line, or as .npy",
                                 line_, maxLineBytes >> 20));
  }
}

// CR CR LF is what a CSV writer leaves in a file opened as text on Windows.
void RowReader::skipLineEnd() {
  const std::string_view rest = text_.substr(lineEnd_);
  std::size_t length = 1;
  if (rest.starts_with("\r\n")) length = 2;
  if (rest.starts_with("\r\r\n")) length = 3;
  at_ = std::min(text_.size(), lineEnd_ + length);
  ++line_;
}

void RowReader::skipPadding() {
  while (at_ < lineEnd_ && isPadding(text_[at_])) ++at_;
}

// "#1,5.5" labels a sample, unless the other rows begin with numbers: then it was commented out.
bool RowReader::isNumberedRow(std::string_view line) {
  if (line.size() < 2 || line[0] != '#' || !isDigit(line[1]) || delimiter_ == noDelimiter)
    return false;
  std::string parted(line.substr(1));
  if (delimiter_ == blanks) std::ranges::replace(parted, '\t', blanks);
  std::vector<std::string_view> cells = split(parted, delimiter_);
  if (delimiter_ == blanks) std::erase(cells, "");
  const std::size_t after = cells[0].find_first_not_of(digits);
  const bool onlyNumber = after == std::string_view::npos;
  if (cells.size() < 2 || (!onlyNumber && cells[0][after] != ' ')) return false;
  // It may be a numbered note, as in "#1 was lost".
  if ((!onlyNumber || delimiter_ == blanks) && !startsLikeNumber(cells.back()) &&
      !isMissing(cells.back()) &&
      (delimiter_ == blanks || (!isNumber(cells[1]) && !isMissing(cells[1]))))
    return false;
  // On its own, "#1,2,3" numbers the columns.
  std::size_t counted = 0;
  while (counted < cells.size() && cells[counted] == std::to_string(counted + 1)) ++counted;
  if (counted == cells.size() && counted > 2 &&
      text_.substr(0, sampleSize).find("#2") == std::string_view::npos)
    return false;
  if (!hasLabels_) hasLabels_ = hasNumberedLabels(text_, delimiter_);
  return *hasLabels_;
}

bool RowReader::takeCommentMark() {
  const std::string_view rest = text_.substr(at_, lineEnd_ - at_);
  if (rest.empty()) return false;
  if (rest[0] != '#' && rest[0] != '%' && rest[0] != '!' && !rest.starts_with("//")) return false;
  if (startsWithSpreadsheetError(rest) || isNumberedRow(rest)) return false;
  while (at_ < lineEnd_ && text_[at_] == rest[0]) ++at_;
  return true;
}

bool RowReader::takeQuotedCell(Row& row) {
  if (at_ == lineEnd_ || (text_[at_] != '"' && text_[at_] != '\'')) return false;
  const char quote = text_[at_];
  const bool maySpanLines = quote == '"' && !row.comment;
  const std::string_view rest = text_.substr(
      at_ + 1, maySpanLines ? longestQuotedCell : std::min(longestQuotedCell, lineEnd_ - at_ - 1));
  std::size_t close = rest.find(quote);
  while (close != std::string_view::npos && close + 1 < rest.size() && rest[close + 1] == quote) {
    close = rest.find(quote, close + 2);
  }
  if (close == std::string_view::npos) return false;
  std::size_t after = at_ + close + 2;
  const std::size_t unpadded = after;
  while (after < text_.size() && isPadding(text_[after])) ++after;
  const bool endsCell = after == text_.size() || text_[after] == delimiter_ ||
                        text_[after] == '\n' || text_[after] == '\r' ||
                        (delimiter_ == blanks && after > unpadded);
  if (!endsCell) return false;

  const std::string_view content = rest.substr(0, close);
  row.quoted = row.quoted || row.cells.empty();
  row.cells.push_back(withoutPadding(content));
  at_ = after;
  if (at_ > lineEnd_) {
    line_ +=
        std::ranges::count(content, content.find('\n') != std::string_view::npos ? '\n' : '\r');
    findLineEnd();
  }
  return true;
}

void RowReader::takePlainCell(Row& row) {
  const std::size_t begin = at_;
  for (; at_ < lineEnd_; ++at_) {
    // Digits, letters and signs, in a loop that keeps its place in a register.
    std::size_t at = at_;
    while (at + 1 < lineEnd_ && text_[at] > ',' && text_[at] != delimiter_) ++at;
    at_ = at;
    const char c = text_[at_];
    if (c == delimiter_ || (delimiter_ == blanks && c == '\t')) break;
    const bool remark =
        c == '#' && (at_ > begin || !row.cells.empty()) && !row.comment &&
        isPadding(text_[at_ - 1]) && !startsWithSpreadsheetError(text_.substr(at_)) &&
        (delimiter_ == blanks || isNumber(trimmed(text_.substr(begin, at_ - begin))));
    if (remark) {
      if (at_ > begin) row.cells.push_back(withoutPadding(text_.substr(begin, at_ - begin)));
      at_ = lineEnd_;
      return;
    }
  }
  row.cells.push_back(withoutPadding(text_.substr(begin, at_ - begin)));
}

bool RowReader::next(Row& row) {
  if (at_ == text_.size()) return false;
  row.line = line_;
  row.cells.clear();
  row.quoted = false;
  findLineEnd();
  skipPadding();
  row.comment = takeCommentMark();
  skipPadding();
  for (bool more = at_ < lineEnd_; more;) {
    if (!takeQuotedCell(row)) takePlainCell(row);
    more = at_ < lineEnd_;
    if (more && delimiter_ != blanks) ++at_;
    skipPadding();
    if (delimiter_ == blanks) more = at_ < lineEnd_;
  }
  skipLineEnd();
  return true;
}

}  // namespace cosplit::table
