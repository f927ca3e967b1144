#!/bin/bash
# Kills sweeps and merges at seeded moments, and checks that no stored point is lost.
# Usage: kills.sh [COUNT]      1,000 by default.
set -euo pipefail
cd "$(dirname "$0")/../.."

jobs/install.sh build report python test
jobs/build.sh tests
COSPLIT_KILLS=${1:-1000} tests/on_this_host.sh /usr/bin/python3 -B -m pytest -q -p no:cacheprovider \
  tests/cli/test_kill.py
