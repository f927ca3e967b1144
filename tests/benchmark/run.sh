#!/bin/bash
# Installs what is missing, builds cosplit and runs the benchmarks, or those named.
set -euo pipefail
cd "$(dirname "$0")/../.."

jobs/install.sh build report python test benchmark
jobs/build.sh tests > /dev/null
export OMPI_MCA_hwloc_base_binding_policy=core:overload-allowed OMPI_MCA_mpi_yield_when_idle=0
export MALLOC_PERTURB_=0
exec tests/on_this_host.sh /usr/bin/python3 -B tests/benchmark/run.py "$@"
