#!/bin/bash
# Kills sweeps and merges at seeded moments, and checks that no stored point is lost.
# Usage: kills.sh [COUNT]      1,000 by default.
set -euo pipefail
cd "$(dirname "$0")/../.."

jobs/install.sh build test
jobs/build.sh tests
COSPLIT_KILLS=${1:-1000} ctest --test-dir build --output-on-failure --timeout 7200 --tests-regex cli_kill
