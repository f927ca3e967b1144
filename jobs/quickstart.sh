#!/bin/bash
# Installs what is missing, builds cosplit, runs a small sweep and draws its report.
set -euo pipefail
cd "$(dirname "$0")/.."

jobs/install.sh build report python
jobs/build.sh default

mkdir -p results
tests/on_this_host.sh mpirun -n 2 build/bin/cosplit sweep jobs/denoise.yaml -overwrite
build/bin/cosplit report results/denoise.h5 -output results/denoise.html
echo "The program is build/bin/cosplit. Open results/denoise.html in a browser."
