#include "io/formats/exif.hpp"

#include <libexif/exif-data.h>

#include <memory>

#include "io/look.hpp"

namespace cosplit {

int orientationInExif(std::string_view bytes) {
  std::string whole(bytes.starts_with(exifSignature) ? "" : exifSignature);
  whole += bytes;
  const std::unique_ptr<ExifData, decltype(&exif_data_unref)> data(
      exif_data_new_from_data(reinterpret_cast<const unsigned char*>(whole.data()),
                              static_cast<unsigned>(whole.size())),
      exif_data_unref);
  const ExifEntry* entry =
      data ? exif_content_get_entry(data->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION) : nullptr;
  if (entry == nullptr || entry->format != EXIF_FORMAT_SHORT || entry->size < 2) return 1;
  return validOrientation(exif_get_short(entry->data, exif_data_get_byte_order(data.get())));
}

}  // namespace cosplit
