// Tests tagged [parallel] also run on 2 and 3 ranks.
#define CATCH_CONFIG_RUNNER
#include "catch.hpp"

#include "cli/runtime.hpp"

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  cosplit::cli::Runtime runtime(argv[0]);
  runtime.startPetsc({"-skip_petscrc"});
  return Catch::Session().run(argc, argv);
}
