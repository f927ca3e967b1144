#include "io/table/timestamps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <ctime>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "text/text.hpp"

namespace cosplit::table {
namespace {

struct Form {
  std::string_view order;  // empty where it has none to choose
  const char* format;
  std::size_t length = 0;  // if it has only one
  bool onRequest = false;
};

// The forms of dates that could be numbers as well.
constexpr Form compactDay{"ymd", "%Y%m%d", 8};
constexpr Form compactMonth{"ymd", "%Y%m", 6};
constexpr std::array numeric{compactDay, compactMonth, Form{"", "%Y/%m", 7}, Form{"", "%m/%Y"}};

constexpr std::array forms{Form{"ymd", "%Y/%m/%d"},
                           Form{"ymd", "%y/%m/%d"},
                           Form{"ymd", "%Y/%b/%d"},
                           Form{"ymd", "%y/%b/%d"},
                           Form{"dmy", "%d/%m/%Y"},
                           Form{"dmy", "%d/%m/%y"},
                           Form{"dmy", "%d/%b/%Y"},
                           Form{"dmy", "%d/%b/%y"},
                           Form{"mdy", "%m/%d/%Y"},
                           Form{"mdy", "%m/%d/%y"},
                           Form{"mdy", "%b/%d/%Y"},
                           Form{"mdy", "%b/%d/%y"},
                           Form{"", "%Y/%m"},
                           Form{"", "%m/%Y"},
                           Form{"", "%Y/%b"},
                           Form{"", "%b/%Y"},
                           compactDay,
                           compactMonth,
                           Form{"mdy", "%b/%y", 0, true},
                           Form{"", ""}};

// Statistical offices write a month as 1995M01 and a quarter as 1995Q1 or 1995-Q1. This gives the
// year and the month, and leaves any other text as it is.
std::string withoutPeriodMark(const std::string& date) {
  if (date.find_first_not_of(digits) != 4) return date;
  const std::string rest = lowered(date.substr(date[4] == '/' ? 5 : 4));
  if (rest.size() < 2 || rest.size() > 3 || rest.find_first_not_of(digits, 1) != rest.npos ||
      (rest[0] != 'm' && rest[0] != 'q'))
    return date;
  const int number = std::stoi(rest.substr(1));
  return fmt::format("{}/{}", date.substr(0, 4), rest[0] == 'q' ? 3 * number - 2 : number);
}

// The fields of the date with a slash between them, and the time.
std::pair<std::string, std::string> takeApart(std::string_view cell) {
  const std::size_t colon = cell.find(':');
  const std::size_t split =
      colon == cell.npos ? cell.size() : cell.substr(0, colon).find_last_not_of(digits) + 1;
  std::string_view rest = cell.substr(0, split);
  if (colon != cell.npos && rest.ends_with('T')) rest.remove_suffix(1);
  std::string date;
  for (const char c : rest) {
    const bool parts = std::string_view("-/., _").find(c) != std::string_view::npos;
    if (!parts || !date.ends_with('/')) date += parts ? '/' : c;
  }
  if (date.ends_with('/')) date.pop_back();
  return {withoutPeriodMark(date), std::string(cell.substr(split))};
}

// NaN if it does not fit. strptime would take 19 for a year and 30 for a day of February.
double secondsOfDate(const std::string& text, const Form& form) {
  if (*form.format == 0) return text.empty() ? 0 : NAN;
  std::tm fields{};
  fields.tm_mday = 1;
  const char* end = strptime(text.c_str(), form.format, &fields);
  if (end != text.c_str() + text.size() || (form.length > 0 && text.size() != form.length))
    return NAN;
  const std::chrono::year_month_day day =
      std::chrono::year(fields.tm_year + 1900) / (fields.tm_mon + 1) / fields.tm_mday;
  if (!day.ok() || day.year() < std::chrono::year(1000)) return NAN;
  return 86400 * static_cast<double>(std::chrono::sys_days(day).time_since_epoch().count());
}

struct Time {
  double seconds = NAN;
  bool zoned = false;
};

// H:MM, then perhaps :SS.fraction, AM or PM, and a zone.
Time timeOf(const std::string& text) {
  if (text.empty()) return {0};
  std::tm fields{};
  const char* end = strptime(text.c_str(), "%H:%M", &fields);
  if (end == nullptr) return {};
  std::string rest = lowered(end);
  double seconds = 0;
  if (rest.starts_with(':')) {
    std::ranges::replace(rest, ',', '.');
    const std::size_t length = std::min(rest.size(), rest.find_first_not_of("0123456789.", 1));
    seconds = toReal(rest.substr(1, length - 1)).value_or(NAN);
    if (!(seconds < 61)) return {};
    rest.erase(0, length);
  }
  rest = std::string(trimmed(rest));
  if (rest.starts_with("am") || rest.starts_with("pm")) {
    if (fields.tm_hour > 12) return {};
    fields.tm_hour = fields.tm_hour % 12 + (rest[0] == 'p' ? 12 : 0);
    rest = std::string(trimmed(rest.substr(2)));
  }
  seconds += 60 * (fields.tm_min + 60 * fields.tm_hour);
  if (rest.empty() || rest == "z" || rest == "utc" || rest == "gmt")
    return {seconds, !rest.empty()};
  if (strptime(rest.c_str(), "%z", &fields) != rest.c_str() + rest.size()) return {};
  return {seconds - static_cast<double>(fields.tm_gmtoff), true};
}

// As far as the cells fit the form.
std::vector<double> datesIn(std::span<const PlacedCell> cells, const Form& form) {
  std::vector<double> dates;
  for (const PlacedCell& cell : cells) {
    const double date = secondsOfDate(takeApart(cell.text).first, form);
    if (std::isnan(date) || cell.text.empty()) break;
    dates.push_back(date);
  }
  return dates;
}

[[noreturn]] void refuse(const PlacedCell& cell, const std::optional<std::string>& order) {
  throw InputError(fmt::format(
      "{} on line {} is no number, date or time of one form with the rest{}; write it as "
      "2020-01-31 or 2020-01-31 13:05:00, or for months like Jan-20 add -date_order mdy",
      inQuotes(cell.text), cell.line, order ? " in the order " + *order : ""));
}

Positions readDates(std::span<const PlacedCell> cells, const std::optional<std::string>& order) {
  Positions best;
  std::string_view bestOrder;
  for (const Form& form : forms) {
    if (order ? !form.order.empty() && form.order != *order : form.onRequest) continue;
    std::vector<double> dates = datesIn(cells, form);
    if (dates.size() == cells.size() && best.values.size() == cells.size()) {
      const auto [one, other] = std::ranges::mismatch(best.values, dates);
      if (other == dates.end()) continue;
      const PlacedCell& cell = cells[static_cast<std::size_t>(other - dates.begin())];
      throw InputError(
          fmt::format("{} on line {} may be {} or {}; add -date_order {} or -date_order {}",
                      inQuotes(cell.text), cell.line, formatMoment(*one, PositionKind::date),
                      formatMoment(*other, PositionKind::date), bestOrder, form.order));
    }
    if (dates.size() <= best.values.size()) continue;
    best = {std::move(dates), *form.format == 0 ? PositionKind::timeOfDay : PositionKind::date};
    bestOrder = form.order;
  }
  if (best.values.size() < cells.size()) refuse(cells[best.values.size()], order);
  return best;
}

}  // namespace

bool couldBeDates(std::span<const PlacedCell> cells) {
  return std::ranges::any_of(numeric, [&](const Form& form) {
    return std::ranges::all_of(cells, [&](const PlacedCell& cell) {
      // From 1800 to 2200, and with no digit of a year left out.
      const double date = secondsOfDate(takeApart(cell.text).first, form);
      return cell.text.size() >= 6 && date > -5.4e9 && date < 7.3e9;
    });
  });
}

Positions parseTimestamps(std::span<const PlacedCell> cells,
                          const std::optional<std::string>& order) {
  Positions positions = readDates(cells, order);
  const bool zoned = timeOf(takeApart(cells.front().text).second).zoned;
  bool timed = false;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Time time = timeOf(takeApart(cells[i].text).second);
    if (std::isnan(time.seconds) || time.zoned != zoned) refuse(cells[i], order);
    positions.values[i] += time.seconds;
    timed = timed || time.seconds != 0;
  }
  if (timed && positions.kind == PositionKind::date)
    positions.kind = zoned ? PositionKind::universalTime : PositionKind::dateAndTime;
  return positions;
}

}  // namespace cosplit::table
