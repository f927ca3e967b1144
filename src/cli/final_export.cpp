#include "cli/final_export.hpp"

#include <fmt/format.h>

#include "cli/destination.hpp"
#include "cli/export.hpp"
#include "cosplit/error.hpp"
#include "petsc/comm.hpp"
#include "store/own_files.hpp"

namespace cosplit::cli {

Option exportOption() {
  return {"export", "FILE",
          "also write the best solution: .csv, .npy, .png, .tiff, .h5 or .nii; -output may then be "
          "left out",
          wholePath};
}

FinalExport::FinalExport(const Arguments& arguments, JobSpec& spec)
    : file_(*arguments.find("export")), keepsResult_(!spec.output.file.empty()) {
  if (arguments.has("task"))
    throw InputError(
        "a task has only some of the points; merge, and then use cosplit export -best");
  ofExport_.set("output", file_.string());
  for (const char* name : {"best", "solution"}) ofExport_.set(name, "true");
  if (spec.output.overwrite) ofExport_.set("overwrite", "true");
  if (!keepsResult_)
    spec.output.file = file_.parent_path() / fmt::format(".{}.h5", file_.filename().string());
  checked([&] {
    const Destination validated(ofExport_);
    if (std::filesystem::weakly_canonical(std::filesystem::absolute(file_)) ==
        std::filesystem::weakly_canonical(std::filesystem::absolute(spec.output.file)))
      throw InputError("the export and the result need a file each; choose another name");
  });
}

void FinalExport::checked(const std::function<void()>& work) {
  onRoot(MPI_COMM_WORLD, [&] {
    try {
      work();
    } catch (const InputError& error) {
      std::string text = error.what();
      constexpr std::string_view other = "of -output";
      if (const std::size_t at = text.find(other); at != std::string::npos)
        text.replace(at, other.size(), "of -export");
      throw InputError(text);
    }
  });
}

void FinalExport::requireFit(const Store& store, const Header& header) const {
  checked([&] {
    refuseInputAt(file_, store, header);
    Destination(ofExport_).requireRoomFor(arrangementOfSolutions(header));
    if (header.choosesPoint() && header.contents.score == Score::none)
      throw InputError("-export needs a score to choose the point by; see -score and -truth");
  });
}

Exit FinalExport::write(const Store& store) const {
  Exit status = Exit::success;
  checked([&] {
    status = exportFrom(store, ofExport_);
    if (!keepsResult_) discard(store.result());
  });
  return status;
}

}  // namespace cosplit::cli
