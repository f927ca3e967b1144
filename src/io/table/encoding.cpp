#include "io/table/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <memory>

#include "cosplit/error.hpp"
#include "io/table/cell.hpp"
#include "petsc/memory.hpp"

namespace cosplit {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t sampleSize = 4096;

struct Mark {
  std::string_view bytes;
  const char* encoding;
};

// UTF-32LE begins like UTF-16LE, so it comes first.
constexpr std::array marks{Mark{"\xFF\xFE\0\0"sv, "UTF-32LE"}, Mark{"\0\0\xFE\xFF"sv, "UTF-32BE"},
                           Mark{"\xFF\xFE", "UTF-16LE"}, Mark{"\xFE\xFF", "UTF-16BE"}};

// Appends the conversion to `out` if that is given. Returns false at a byte that is not valid.
bool convert(std::string_view bytes, const char* encoding, std::string* out) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return false;
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  char* in = const_cast<char*>(bytes.data());  // NOLINT(*-const-cast): iconv only reads it
  std::size_t inLeft = bytes.size();
  std::array<char, 16384> buffer{};
  while (inLeft > 0) {
    char* next = buffer.data();
    std::size_t room = buffer.size();
    const bool stopped = iconv(opened, &in, &inLeft, &next, &room) == static_cast<std::size_t>(-1);
    if (stopped && errno != E2BIG) return false;
    if (out != nullptr) out->append(buffer.data(), next);
  }
  return true;
}

// Digits in UTF-16 have every other byte zero.
const char* unmarkedWideEncoding(std::string_view bytes) {
  const std::string_view sample = bytes.substr(0, sampleSize);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < sample.size(); ++i) zeros.at(i % 2) += sample[i] == '\0' ? 1U : 0U;
  if (zeros[1] > sample.size() / 4 && zeros[0] <= zeros[1] / 8) return "UTF-16LE";
  if (zeros[0] > sample.size() / 4 && zeros[1] <= zeros[0] / 8) return "UTF-16BE";
  return nullptr;
}

// Loggers leave control characters in labels and notes, but among the rows of a table few lines
// have those and no number.
bool isTableAllTheSame(std::string_view sample) {
  constexpr std::size_t longestTitle = 256;
  std::size_t rows = 0;
  std::size_t titles = 0;
  std::size_t strays = 0;
  for (std::string_view rest = sample; !rest.empty();) {
    const std::string_view line = takeLine(rest);
    if (table::holdsNumber(line)) {
      ++rows;
    } else if (hasControlCharacters(line)) {
      (rows == 0 ? titles : strays) += line.size();
    }
  }
  return rows >= 2 && titles <= longestTitle && 10 * strays <= sample.size();
}

void requireText(std::string_view text) {
  if (!hasControlCharacters(text) || isTableAllTheSame(text.substr(0, sampleSize))) return;
  throw InputError(
      "it is neither text nor a format that cosplit reads; save it as CSV, .npy or HDF5");
}

bool isAscii(std::string_view bytes) {
  unsigned char seen = 0;
  for (const char c : bytes) seen |= static_cast<unsigned char>(c);
  return seen < 0x80;
}

std::string_view decoded(std::string_view bytes, const char* encoding, std::string& storage) {
  requireMemory(static_cast<double>(bytes.size()) * 2, "decoding it", "save it as UTF-8");
  storage.clear();
  if (!convert(bytes, encoding, &storage)) {
    throw InputError(std::string("it is not valid ") + encoding + " text, and may be cut short");
  }
  requireText(storage);
  return storage;
}

std::string_view toUtf8(std::string_view bytes, std::string& storage) {
  for (const Mark& mark : marks) {
    if (bytes.starts_with(mark.bytes)) return decoded(bytes, mark.encoding, storage);
  }
  if (const char* encoding = unmarkedWideEncoding(bytes)) return decoded(bytes, encoding, storage);
  requireText(bytes);
  if (isAscii(bytes) || convert(bytes, "UTF-8", nullptr)) return bytes;
  // Digits are the same in every code page, so a wrong guess can only garble a column's name.
  return decoded(bytes, convert(bytes, "CP1252", nullptr) ? "CP1252" : "ISO-8859-1", storage);
}

}  // namespace

std::string_view decodeText(std::string_view bytes, std::string& storage) {
  constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF";
  if (bytes.starts_with(byteOrderMark)) bytes.remove_prefix(byteOrderMark.size());
  std::string_view text = toUtf8(bytes, storage);
  while (text.starts_with(byteOrderMark)) text.remove_prefix(byteOrderMark.size());
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // the end-of-file mark of DOS
  return text;
}

std::string_view takeLine(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

bool hasControlCharacters(std::string_view bytes) {
  return std::ranges::any_of(bytes.substr(0, sampleSize), [](char c) {
    return static_cast<unsigned char>(c) < ' ' && (c < '\t' || c > '\r') && c != '\x1A';
  });
}

std::u32string codePointsOf(std::string_view text) {
  std::u32string letters;
  for (std::size_t i = 0; i < text.size();) {
    const auto lead = static_cast<unsigned char>(text[i++]);
    char32_t letter =
        lead < 0xC0 ? lead : lead & (0x7FU >> static_cast<unsigned>(std::countl_one(lead)));
    for (; lead >= 0xC0 && i < text.size() && (text[i] & 0xC0) == 0x80; ++i) {
      letter = letter << 6U | (static_cast<unsigned char>(text[i]) & 0x3FU);
    }
    letters += letter;
  }
  return letters;
}

std::string asUtf8(std::string_view bytes) {
  std::string text;
  convert(bytes, convert(bytes, "UTF-8", nullptr) ? "UTF-8" : "ISO-8859-1", &text);
  return text;
}

}  // namespace cosplit
