#include "operators/wavelet/filter_bank.hpp"

#include <algorithm>
#include <array>

namespace cosplit {
namespace {

void makeRoom(std::vector<double>& buffer, std::size_t size) {
  if (buffer.size() < size) buffer.resize(size);
}

}  // namespace

FilterBank::FilterBank(std::vector<double> scaling) : low_(std::move(scaling)) {
  for (std::size_t i = 0; i < taps(); ++i)
    high_.push_back((i % 2 == 0 ? 1 : -1) * low_[taps() - 1 - i]);
  for (std::size_t q = 0; q < half(); ++q) {
    even_.insert(even_.end(), {low_[2 * q], high_[2 * q]});
    odd_.insert(odd_.end(), {low_[2 * q + 1], high_[2 * q + 1]});
  }
}

void FilterBank::analyse(const double* samples, std::size_t pairs, double* low, double* high) {
  if (pairs == 0) return;
  const std::size_t count = support(pairs) / 2;
  makeRoom(first_, count);
  makeRoom(second_, count);
  kernels::unzip(samples, count, first_.data(), second_.data());
  std::array<const double*, kernels::maxTaps> inputs{};
  for (std::size_t i = 0; i < taps(); ++i)
    inputs[i] = (i % 2 == 0 ? first_ : second_).data() + i / 2;
  kernels::filterRows(analysis(), inputs.data(), pairs, low, high);
}

void FilterBank::synthesise(const double* low, const double* high, std::size_t pairs,
                            double* samples) {
  if (pairs == 0) return;
  const std::size_t count = support(pairs) / 2;
  const auto padded = [&](std::vector<double>& buffer, const double* band) {
    makeRoom(buffer, count + lead());
    std::fill_n(buffer.data(), lead(), 0.0);
    std::fill_n(std::copy_n(band, pairs, buffer.data() + lead()), lead(), 0.0);
    return buffer.data() + lead();
  };
  const std::array bands{padded(first_, low), padded(second_, high)};
  std::array<const double*, kernels::maxTaps> inputs{};
  for (std::size_t i = 0; i < taps(); ++i) inputs[i] = bands[i % 2] - i / 2;
  makeRoom(evenOut_, count);
  makeRoom(oddOut_, count);
  kernels::filterRows(synthesis(), inputs.data(), count, evenOut_.data(), oddOut_.data());
  kernels::zip(evenOut_.data(), oddOut_.data(), count, samples);
}

void FilterBank::analysePeriodic(const double* samples, std::size_t pairs, double* low,
                                 double* high) {
  if (pairs == 0) return;
  const std::size_t period = 2 * pairs;
  makeRoom(line_, support(pairs));
  std::copy_n(samples, period, line_.data() + lead());
  for (std::size_t i = 0; i < lead(); ++i) {
    line_[lead() - 1 - i] = samples[period - 1 - i % period];
    line_[lead() + period + i] = samples[i % period];
  }
  analyse(line_.data(), pairs, low, high);
}

void FilterBank::synthesisePeriodic(const double* low, const double* high, std::size_t pairs,
                                    double* samples) {
  if (pairs == 0) return;
  const std::size_t period = 2 * pairs;
  makeRoom(line_, support(pairs));
  synthesise(low, high, pairs, line_.data());
  std::copy_n(line_.data() + lead(), period, samples);
  for (std::size_t i = 0; i < lead(); ++i) {
    samples[period - 1 - i % period] += line_[lead() - 1 - i];
    samples[i % period] += line_[lead() + period + i];
  }
}

}  // namespace cosplit
