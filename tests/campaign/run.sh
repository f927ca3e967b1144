#!/bin/bash
# Holds the bounds of random cases against an independent solver, on all cores.
# Usage: run.sh [COUNT [FIRST SEED]]
set -euo pipefail
cd "$(dirname "$0")/../.."

jobs/install.sh build report test
jobs/build.sh tests > /dev/null
cores=$(nproc)
first=${2:-0}
try() {
  local share=$((($2 + cores - 1) / cores))
  seq "$first" "$share" $((first + share * cores - 1)) |
    xargs -P "$cores" -I SEED tests/on_this_host.sh build/bin/cosplit_campaign "$1" SEED "$share"
}
try bounds "${1:-102000}"
for trial in sums priors volume_bounds volume_sums volume_priors; do try "$trial" $((${1:-102000} / 10)); done
