#!/bin/bash
# Runs a command on a core that no other run with the same folder has, if there is one.
# Usage: on_own_core.sh FOLDER COMMAND...
# A waiting rank yields its core, and would lose it for long to the test beside it. CTest's own
# PROCESSOR_AFFINITY does nothing in Debian's build.
folder=$1
shift
for ((core = 0; core < $(nproc --all); ++core)); do
  exec {lock}> "$folder/core-$core.lock"
  if flock --nonblock "$lock" && taskset --cpu-list "$core" true 2> /dev/null; then
    taskset --cpu-list "$core" "$@" {lock}>&-
    exit
  fi
  exec {lock}>&-
done
exec "$@"
