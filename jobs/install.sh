#!/bin/bash
# Installs the Debian or Ubuntu packages that are missing, as root or through sudo.
# Usage: install.sh GROUP...      The groups are build, report, python, test, benchmark, sanitize, package and lint.
set -euo pipefail

declare -A groups=(
  [build]="g++ cmake ninja-build pkg-config libpetsc-real-dev libopenmpi-dev openmpi-bin
           libhdf5-openmpi-dev libopenblas-dev libhwy-dev libfmt-dev librandom123-dev
           libxxhash-dev libyaml-cpp-dev libslepc-real-dev libscalapack-openmpi-dev libfftw3-dev
           libpng-dev libtiff-dev libjpeg-dev libmatio-dev libnifti2-dev libpugixml-dev zlib1g-dev"
  [report]="python3-h5py python3-matplotlib"
  [python]="python3-dev pybind11-dev python3-xarray python3-netcdf4"
  [test]="catch2 python3-pytest python3-xarray python3-netcdf4
          python3-mpi4py python3-petsc4py-real python3-venv python3-wheel
          python3-pip python3-setuptools netcdf-bin python3-scipy
          python3-pywt python3-pil python3-tifffile python3-nibabel
          slurmctld slurmd slurm-client munge iproute2"
  [benchmark]="time python3-numba python3-skimage python3-pandas"
  [sanitize]="clang-16 libclang-rt-16-dev"
  [package]="dpkg-dev file"
  [lint]="git clang-format-16 clang-tidy-16 black flake8 mypy shellcheck"
)

if ! command -v apt-get > /dev/null; then
  echo "This is not Debian or Ubuntu, so nothing is installed; the README lists what is needed." >&2
  exit 0
fi

missing=()
for group in "$@"; do
  for package in ${groups[$group]:?no such group}; do
    status=$(dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2> /dev/null || true)
    grep -qx installed <<< "$status" || missing+=("$package")
  done
done
((${#missing[@]} > 0)) || exit 0

as_root=()
if ((EUID != 0)); then
  if ! command -v sudo > /dev/null; then
    echo "These packages are missing, and there is no sudo to install them: ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo)
fi
echo "Installing ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends "${missing[@]}" > /dev/null
