// Tells the data of a table from its titles, header and footer.
#pragma once

#include <span>
#include <string>

#include "io/table/options.hpp"
#include "io/table/rows.hpp"
#include "io/table/warnings.hpp"

namespace cosplit::table {

class Layout {
 public:
  /// Throws InputError if the text holds no numbers.
  Layout(std::string_view text, char delimiter, std::optional<bool> header);

  [[nodiscard]] std::size_t width() const { return numeric_.size(); }
  [[nodiscard]] std::int64_t firstLine() const { return firstLine_; }
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }

  /// Whether a column names or orders the rows, so that a row without any cell is no sample.
  [[nodiscard]] bool hasKey() const { return hasKey_; }

  /// Whether a row is one of the samples, even a faulty one.
  [[nodiscard]] bool isData(const Row& row) const;

  /// Whether a row right beside the data is a sample with a remark in it, rather than a header or
  /// a footer.
  [[nodiscard]] bool isRemarkedData(const Row& row) const;

  /// Whether the data is a single row of several numbers, without names above them.
  [[nodiscard]] bool isLoneRow() const;

  /// The columns to read, from 0. Throws InputError, listing them, if the options leave it open.
  [[nodiscard]] std::vector<std::size_t> choose(const Options& options) const;

  /// All columns that may hold samples. One that is empty, or only partly of numbers, must not
  /// vanish.
  [[nodiscard]] std::vector<std::size_t> itemColumns() const;
  [[nodiscard]] bool hasNames() const { return namesLine_ != 0; }
  /// Unlike `hasNames`, it counts names that stand in a comment.
  [[nodiscard]] bool hasAnyNames() const { return !names_.empty(); }
  [[nodiscard]] bool isNumeric(std::size_t column) const {
    return column >= width() || numeric_[column];
  }

  [[nodiscard]] bool holdsText(std::size_t column) const {
    return !isNumeric(column) && filled_[column];
  }

  /// Of a column of text that is mostly like (2.87), one such cell; otherwise empty.
  [[nodiscard]] const std::string& wrappedNumberIn(std::size_t column) const {
    return wrappedNumbers_[column];
  }

  /// The columns that are not `read`, and that no option takes.
  [[nodiscard]] std::vector<std::size_t> leftOut(const std::vector<std::size_t>& read,
                                                 const Options& options) const;

  /// Whether it has any value in the first rows, by which the layout goes.
  [[nodiscard]] bool isFilled(std::size_t column) const { return filled_[column]; }

  /// By its name or its number from 1. Throws InputError, which names the option.
  [[nodiscard]] std::size_t find(const std::string& given, std::string_view option) const;
  /// Empty without a header.
  [[nodiscard]] std::string nameOf(std::size_t column) const;
  /// `3 "Pace"`, or `3` without a header.
  [[nodiscard]] std::string describe(std::size_t column) const;
  [[nodiscard]] std::string list(const std::vector<std::size_t>& columns) const;

 private:
  void classifyColumns(const std::vector<Row>& rows);
  std::span<const Row*> withoutHeaders(std::span<const Row*> rows);
  [[nodiscard]] std::optional<std::size_t> columnOfLabels(std::span<const Row* const> rows) const;
  [[nodiscard]] bool namesEachColumn() const;
  void doubtNamesThatAreNumbers();
  void doubtComments(const std::vector<Row>& rows);
  bool isNames(std::span<const Row* const> rows);
  [[nodiscard]] bool isDashes(const Row& row) const;
  void findKey(const std::vector<Row>& rows);
  [[nodiscard]] bool isIndexHeader(const Row& row) const;
  void findHeader(const std::vector<Row>& rows, std::size_t first);
  [[nodiscard]] bool namesAllButIndex(const Row& row) const;
  [[nodiscard]] bool startsData(const Row& row) const;
  [[nodiscard]] std::vector<std::size_t> numericColumns() const;

  std::optional<bool> header_;
  Warnings warnings_;
  std::vector<bool> numeric_;
  std::vector<bool> hasNumber_;
  std::vector<bool> filled_;
  std::vector<std::string> wrappedNumbers_;
  bool firstCellIsDigits_ = false;  // as in a column of numbers or dates
  bool hasFractions_ = false;
  bool hasKey_ = false;
  bool hasUnnamedIndex_ = false;  // as pandas and R write before the columns
  std::int64_t firstLine_ = 0;
  std::size_t dataRows_ = 0;    // in the sample
  std::int64_t namesLine_ = 0;  // unless there are none, or they stand in a comment
  bool namesAreNumbers_ = false;
  /// The header rows, top first.
  std::vector<std::vector<std::string>> names_;
};

}  // namespace cosplit::table
