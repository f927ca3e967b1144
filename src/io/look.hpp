// How a file says that its image is to be shown. Values are read as they are stored, and an
// exported image is shown as its input was.
#pragma once

#include <map>
#include <string>

namespace cosplit {

struct Look {
  /// As in TIFF and Exif: from 1, as it is stored, to 8.
  int orientation = 1;
  bool whiteIsZero = false;
  /// The value that is then black; 0 if the type of the samples does not tell.
  double black = 0;

  /// To follow a description. Usually empty.
  [[nodiscard]] std::string remark() const;

  /// As text attributes of a result, and the reverse.
  [[nodiscard]] std::map<std::string, std::string> notes() const;
  static Look ofNotes(const std::map<std::string, std::string>& notes);
};

/// Any other number than 1 to 8 counts as 1.
int validOrientation(double number);

}  // namespace cosplit
