#include "io/input.hpp"
#include "measure.hpp"

namespace cosplit::benchmark {
namespace {

// Arguments: the file and the column.
void measureReading(const Arguments& arguments) {
  print("seconds", secondsOf([&] {
          readArray(PETSC_COMM_WORLD, {.path = arguments.at(0), .table = {arguments.at(1)}});
        }));
}

const Registered reading("read", measureReading);

}  // namespace
}  // namespace cosplit::benchmark
