#!/bin/bash
# Installs what is missing, builds cosplit and runs every test. Arguments go to ctest.
set -euo pipefail
cd "$(dirname "$0")/.."

jobs/install.sh build report python test
jobs/build.sh tests
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
