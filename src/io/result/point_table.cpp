#include "io/result/point_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/hdf5/attribute.hpp"
#include "io/hdf5/file.hpp"

namespace cosplit {
namespace {

constexpr std::int64_t longestDenseHistory = 512;
constexpr std::int64_t valuesPerChunk = 1 << 17;

template <class Value>
std::vector<Value> joined(std::vector<Value> first, const std::vector<Value>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

// Within one point, and at most `limit` values.
h5::Extents chunkOf(std::size_t pointAxes, h5::Extents row, std::int64_t limit) {
  for (auto axis = row.rbegin(); axis != row.rend(); ++axis) {
    *axis = std::clamp<std::int64_t>(limit, 1, *axis);
    limit /= *axis;
  }
  return joined(h5::Extents(pointAxes, 1), row);
}

void describeReasons(hid_t dataset, const Records& records) {
  // Only a library's user can bring about the last.
  const bool accepted = std::ranges::count(records, Reason::accepted, &Record::reason) > 0;
  std::vector<std::int8_t> values;
  std::vector<std::string_view> meanings;
  for (auto value = static_cast<std::int8_t>(Reason::failed);
       value <= static_cast<std::int8_t>(accepted ? Reason::accepted : Reason::objectiveCertified);
       ++value) {
    values.push_back(value);
    meanings.push_back(toString(static_cast<Reason>(value)));
  }
  h5::writeAttribute(dataset, "flag_values", values);
  h5::writeAttribute(dataset, "flag_meanings", fmt::format("{}", fmt::join(meanings, " ")));
}

void writeRecords(hid_t file, const PointTable::Plan& plan, const Contents& contents,
                  const Records& records, h5::Dimensions& dimensions) {
  const auto write = [&](const char* name, const char* meaning, auto valueOf) {
    std::vector<std::decay_t<std::invoke_result_t<decltype(valueOf), const Record&>>> values;
    values.reserve(records.size());
    for (const Record* record : records) values.push_back(std::invoke(valueOf, *record));
    h5::Dataset dataset = h5::writeDataset(file, name, plan.pointExtents, values);
    h5::writeAttribute(dataset, "long_name", meaning);
    dimensions.attach(dataset, plan.pointAxes);
    return dataset;
  };
  describeReasons(write("reason", "why the solve ended",
                        [](const Record& r) { return static_cast<std::int8_t>(r.reason); }),
                  records);
  write("solver_used", "the solver that ran", &Record::solverUsed);
  write("fused", "1 if it ran on the tuned path",
        [](const Record& r) { return static_cast<std::int8_t>(r.fused); });
  write("iterations", "iterations up to the solution", &Record::iterations);
  for (const auto& column : recordColumns) {
    if (column.isIn(contents)) write(column.name, column.meaning, column.member);
  }
}

constexpr std::array<std::pair<const char*, const char*>, 3> trialColumns{
    {{"search_chi", "chi of each trial of the search"},
     {"search_mu", "mu of each trial"},
     {"search_score", "score of each trial"}}};

std::array<double*, 3> fieldsOf(Trial& trial) {
  return {&trial.penalty.chi, &trial.penalty.mu, &trial.score};
}

void writeTrials(hid_t file, const PointTable::Plan& plan, const Records& records,
                 h5::Dimensions& dimensions) {
  h5::Extents extents = plan.pointExtents;
  h5::AxisNames axes = plan.pointAxes;
  extents.resize(plan.searchAxes);
  axes.resize(plan.searchAxes);
  const auto searches = static_cast<std::size_t>(h5::product(extents));
  std::size_t longest = 1;
  for (const Record* record : records) longest = std::max(longest, record->trials.size());
  extents.push_back(static_cast<std::int64_t>(longest));
  axes.emplace_back("trial");
  for (std::size_t field = 0; field < trialColumns.size(); ++field) {
    std::vector<double> values(searches * longest, notMeasured);
    for (std::size_t point = 0; point < records.size(); ++point) {
      double* next = &values[point / (records.size() / searches) * longest];
      for (Trial trial : records[point]->trials) *next++ = *fieldsOf(trial).at(field);
    }
    const auto [name, meaning] = trialColumns.at(field);
    const h5::Dataset dataset = h5::writeDataset(file, name, extents, values);
    h5::writeAttribute(dataset, "long_name", meaning);
    dimensions.attach(dataset, axes);
  }
}

void readTrials(hid_t file, std::vector<Record>& records) {
  for (std::size_t field = 0; field < trialColumns.size(); ++field) {
    const h5::Dataset dataset(file, trialColumns.at(field).first);
    const std::vector<double> values = dataset.readAll<double>();
    if (values.empty() || dataset.extents().empty()) throw h5::Failure("it has no trials");
    const auto longest = static_cast<std::size_t>(dataset.extents().back());
    for (std::size_t point = 0; point < records.size(); ++point) {
      const double* next = &values[point * (values.size() / longest) / records.size() * longest];
      records[point].trials.resize(longest);
      for (Trial& trial : records[point].trials) *fieldsOf(trial).at(field) = *next++;
    }
  }
  for (Record& record : records)
    std::erase_if(record.trials, [](const Trial& trial) { return std::isnan(trial.penalty.chi); });
}

}  // namespace

PointTable::PointTable(hid_t file, const Plan& plan, const Contents& contents,
                       const Records& records, h5::Dimensions& dimensions)
    : file_(file), paddingIsImplied_(!plan.complete || plan.records > longestDenseHistory) {
  writeRecords(file, plan, contents, records, dimensions);
  if (contents.search) writeTrials(file, plan, records, dimensions);
  const auto create = [&](const char* name, const char* meaning, hid_t type, const h5::Extents& row,
                          const h5::AxisNames& rowAxes, std::int64_t chunkSize) {
    std::optional<h5::Sparse> sparse;
    if (chunkSize > 0) {
      sparse = {chunkOf(plan.pointExtents.size(), row, chunkSize),
                type == H5T_NATIVE_DOUBLE ? notMeasured : -1};
    }
    h5::Dataset dataset(file, name, type, joined(plan.pointExtents, row), sparse);
    h5::writeAttribute(dataset, "long_name", meaning);
    dimensions.attach(dataset, joined(plan.pointAxes, rowAxes));
    return dataset;
  };
  if (contents.history) {
    const auto createSeries = [&](const char* name, const char* meaning, hid_t type) {
      return create(name, meaning, type, {std::max<std::int64_t>(plan.records, 1)}, {"record"},
                    paddingIsImplied_ ? longestDenseHistory : 0);
    };
    iterations_ =
        createSeries("history_iteration", "iteration, or -1 past the last", H5T_NATIVE_INT64);
    for (std::size_t i = 0; i < historyColumns.size(); ++i) {
      const auto& column = historyColumns.at(i);
      if (!column.isIn(contents)) continue;
      series_.at(i) = createSeries(column.name, column.meaning, H5T_NATIVE_DOUBLE);
    }
  }
  if (contents.solution) {
    const Shape& shape = contents.solutionShape;
    solutions_ =
        create("solution", "estimate at the last iteration", H5T_NATIVE_DOUBLE, shape.extents(),
               h5::axisNamesOf(shape), plan.complete ? 0 : valuesPerChunk);
  }
}

PointTable::PointTable(hid_t file) : file_(file) {
  const auto open = [&](const char* name) {
    return h5::hasLink(file, name) ? h5::Dataset(file, name) : h5::Dataset();
  };
  solutions_ = open("solution");
  iterations_ = open("history_iteration");
  for (std::size_t i = 0; i < historyColumns.size(); ++i)
    series_.at(i) = open(historyColumns.at(i).name);
  paddingIsImplied_ = iterations_.isOpen() &&
                      H5Pget_layout(h5::Id(H5Dget_create_plist(iterations_))) == H5D_CHUNKED;
}

std::vector<Record> PointTable::readRecords() const {
  const auto reasons = h5::Dataset(file_, "reason").readAll<std::int8_t>();
  std::vector<Record> records(reasons.size());
  const auto spread = [&]<class Member>(const auto& values, Member Record::*member) {
    if (values.size() != records.size()) throw h5::Failure("its datasets differ in length");
    for (std::size_t i = 0; i < values.size(); ++i)
      records[i].*member = static_cast<Member>(values[i]);
  };
  spread(reasons, &Record::reason);
  spread(h5::Dataset(file_, "solver_used").readTexts(), &Record::solverUsed);
  spread(h5::Dataset(file_, "fused").readAll<std::int8_t>(), &Record::fused);
  spread(h5::Dataset(file_, "iterations").readAll<std::int64_t>(), &Record::iterations);
  // Not every file has this bound.
  for (Record& record : records) record.objectiveBound = record.done() ? unbounded : notMeasured;
  for (const auto& column : recordColumns) {
    const bool optional = column.present != nullptr || column.member == &Record::objectiveBound;
    if (optional && !h5::hasLink(file_, column.name)) continue;
    spread(h5::Dataset(file_, column.name).readAll<double>(), column.member);
  }
  if (h5::hasLink(file_, trialColumns.front().first)) readTrials(file_, records);
  return records;
}

std::int64_t PointTable::historyLength() const {
  return iterations_.isOpen() ? iterations_.extents().back() : 0;
}

void PointTable::writeHistories(std::size_t first, std::span<const History> histories) const {
  if (!iterations_.isOpen()) return;
  const auto length = static_cast<std::size_t>(historyLength());
  // Dense rows go out together and padded; sparse ones singly and bare.
  const std::size_t rowsAtOnce = paddingIsImplied_ ? 1 : histories.size();
  for (std::size_t top = 0; top < histories.size(); top += rowsAtOnce) {
    const auto write = [&]<class Number>(const h5::Dataset& dataset, Number Progress::*member,
                                         Number padding) {
      std::vector<Number> values(paddingIsImplied_ ? histories[top].size() : rowsAtOnce * length,
                                 padding);
      for (std::size_t row = 0; row < rowsAtOnce; ++row) {
        std::ranges::transform(histories[top + row], values.data() + row * length, member);
      }
      dataset.write<Number>(static_cast<std::int64_t>((first + top) * length), values);
    };
    write(iterations_, &Progress::iteration, std::int64_t{-1});
    for (std::size_t i = 0; i < series_.size(); ++i) {
      if (series_.at(i).isOpen()) write(series_.at(i), historyColumns.at(i).member, notMeasured);
    }
  }
}

std::vector<History> PointTable::readHistories(std::size_t first, std::size_t count) const {
  std::vector<History> histories(count);
  if (!iterations_.isOpen()) return histories;
  const auto length = static_cast<std::size_t>(historyLength());
  const auto start = static_cast<std::int64_t>(first * length);
  std::vector<std::int64_t> iterations(count * length);
  iterations_.read(start, std::span(iterations));
  for (std::size_t at = 0; at < iterations.size(); ++at) {
    if (iterations[at] >= 0) histories[at / length].push_back({.iteration = iterations[at]});
  }
  std::vector<double> values(iterations.size());
  for (std::size_t i = 0; i < series_.size(); ++i) {
    if (!series_.at(i).isOpen()) continue;
    series_.at(i).read(start, std::span(values));
    for (std::size_t row = 0; row < count; ++row) {
      const double* next = &values[row * length];
      for (Progress& progress : histories[row]) progress.*historyColumns.at(i).member = *next++;
    }
  }
  return histories;
}

}  // namespace cosplit
