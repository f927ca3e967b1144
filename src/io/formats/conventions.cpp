#include "io/formats/conventions.hpp"

#include <fmt/format.h>
#include <netcdf.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "io/formats/numbers.hpp"
#include "io/formats/source.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

// Some writers spell them out, as in "-999" or "0, 100".
std::vector<double> numbersIn(Attribute attribute) {
  std::ranges::replace(attribute.text, ',', ' ');
  for (std::string_view word : split(attribute.text, ' ')) {
    if (word.size() > 1 && word.ends_with('f') && !toReal(word)) word.remove_suffix(1);
    if (const std::optional<double> number = toReal(word)) attribute.numbers.push_back(*number);
  }
  return std::move(attribute.numbers);
}

double defaultFillOf(NumberType type) {
  const bool isSigned = type.kind == 'i';
  if (type.kind == 'f') return NC_FILL_DOUBLE;  // single precision has the same
  if (type.size == 1) return isSigned ? NC_FILL_BYTE : NC_FILL_UBYTE;
  if (type.size == 2) return isSigned ? NC_FILL_SHORT : NC_FILL_USHORT;
  if (type.size == 4) return isSigned ? double{NC_FILL_INT} : double{NC_FILL_UINT};
  return isSigned ? static_cast<double>(NC_FILL_INT64) : static_cast<double>(NC_FILL_UINT64);
}

double countOfValues(NumberType type) {
  return std::ldexp(1, static_cast<int>(8 * type.size));
}

}  // namespace

Conventions::Conventions(NumberType stored, const AttributeFinder& find, bool hasDefaultFill)
    : stored_(stored) {
  const Attribute isUnsigned = find("_Unsigned");
  if (stored.kind == 'i' && lowered(trimmed(isUnsigned.text)) == "true")
    wrap_ = countOfValues(stored);
  readPacking(find);
  readValidRange(find);
  readFills(find, hasDefaultFill);
}

void Conventions::readPacking(const AttributeFinder& find) {
  for (const auto& [name, value] : {std::pair{"scale_factor", &scale_}, {"add_offset", &offset_}}) {
    const Attribute attribute = find(name);
    if (attribute.numbers.empty() && attribute.text.empty()) continue;
    const std::vector<double> numbers = numbersIn(attribute);
    if (numbers.empty() || !std::isfinite(numbers[0]) ||
        std::ranges::count(numbers, numbers[0]) != std::ssize(numbers)) {
      throw InputError(fmt::format(
          "its {} is not a single number; unpack the values yourself, and save them as .npy",
          name));
    }
    *value = numbers[0];
    packed_ = true;
  }
}

void Conventions::readValidRange(const AttributeFinder& find) {
  bool inFloats = false;
  const auto take = [&](const char* name, std::initializer_list<double*> ends) {
    const Attribute attribute = find(name);
    const std::vector<double> numbers = numbersIn(attribute);
    if (numbers.size() != ends.size()) return;
    inFloats = !attribute.numbers.empty() && attribute.type.kind == 'f';
    for (std::size_t end = 0; end < numbers.size(); ++end) *ends.begin()[end] = numbers[end];
  };
  take("valid_min", {&least_});
  take("valid_max", {&most_});
  take("valid_range", {&least_, &most_});

  // Before _Unsigned, a range past 127 was the way to say so of bytes.
  if (stored_.kind == 'i' && stored_.size == 1 && !inFloats && least_ >= 0 && most_ > 127 &&
      most_ <= 255)
    wrap_ = countOfValues(stored_);

  if (inFloats && stored_.kind != 'f' && scale_ != 0 && (scale_ != 1 || offset_ != 0))
    settleUnitsOfRange();
  least_ = asStored(least_);
  most_ = asStored(most_);
  if (least_ <= most_) return;
  warning_ = "its valid range is empty, and is ignored";
  least_ = -HUGE_VAL;
  most_ = HUGE_VAL;
}

// The range belongs in the stored type, but reanalyses give it in that of the unpacked values.
void Conventions::settleUnitsOfRange() {
  const double all = countOfValues(stored_);
  const double lowest = stored_.kind == 'i' && wrap_ == 0 ? -all / 2 : 0;
  const auto fits = [&](double end) {
    return std::isinf(end) || (end >= lowest && end < lowest + all && end == std::round(end));
  };
  double low = std::round((least_ - offset_) / scale_);
  double high = std::round((most_ - offset_) / scale_);
  if (scale_ < 0) std::swap(low, high);
  if (fits(least_) && fits(most_)) {
    if (!fits(low) || !fits(high)) return;
    if (low <= most_ && least_ <= high) {
      warning_ =
          "its valid range is in floats, and is taken for one of the packed integers; see that no "
          "good value is missing";
      return;
    }
  }
  rangeWasUnpacked_ = true;
  least_ = std::max(low, lowest);
  most_ = high;
}

void Conventions::readFills(const AttributeFinder& find, bool hasDefaultFill) {
  const Attribute fills = find("_FillValue");
  for (const Attribute& marks : {fills, find("missing_value")}) {
    for (const double number : numbersIn(marks)) {
      missing_.push_back(asStored(number));
      if (marks.type.kind == 'f' && marks.type.size == sizeof(float) &&
          stored_.size > sizeof(float))
        missing_.push_back(asMeant(static_cast<float>(number)));
    }
  }
  // Unpacking turns -0 into 0, and the hashes of stored jobs depend on where it does.
  packed_ = packed_ || !missing_.empty();
  if (!numbersIn(fills).empty() || !hasDefaultFill) return;
  const double fill = asStored(defaultFillOf(stored_));
  // Bytes have no value to spare, and among unsigned numbers a signed fill lies in the middle.
  if (stored_.size == 1 || wrap_ != 0) {
    doubtfulFill_ = meaningOf(fill);
  } else {
    missing_.push_back(fill);
  }
}

// An attribute may have another type than its variable.
double Conventions::asStored(double number) const {
  if (stored_.kind == 'f') return asFloatOf(stored_.size, number);
  return number < 0 && number >= -wrap_ / 2 ? number + wrap_ : number;
}

double Conventions::meaningOf(double stored) const {
  if (stored < 0) stored += wrap_;
  if (stored < least_ || stored > most_ || std::ranges::find(missing_, stored) != missing_.end())
    return NAN;
  return packed_ ? unpacked(stored) : stored;
}

void Conventions::apply(std::span<double> values) const {
  if (!packed_ && wrap_ == 0 && missing_.empty() && std::isinf(least_) && std::isinf(most_)) return;
  for (double& value : values) value = meaningOf(value);
}

std::string Conventions::remark() const {
  return fmt::format("{}{}", wrap_ != 0 ? ", unsigned" : "",
                     rangeWasUnpacked_ ? ", its valid range taken in unpacked units" : "");
}

}  // namespace cosplit
