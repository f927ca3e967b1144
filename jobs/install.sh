#!/bin/bash
# Installs the Debian or Ubuntu packages that are missing, as root or through sudo.
# Usage: install.sh GROUP...      The groups are build, report, python, test, benchmark, index64, sanitize, package and lint.
set -euo pipefail

declare -A groups=(
  [build]="g++ cmake ninja-build pkg-config libpetsc-real-dev libopenmpi-dev openmpi-bin
           libhdf5-openmpi-dev libopenblas-dev libhwy-dev libfmt-dev librandom123-dev
           libxxhash-dev libyaml-cpp-dev libslepc-real-dev libscalapack-openmpi-dev libfftw3-dev
           libpng-dev libtiff-dev libjpeg-dev libmatio-dev libnifti2-dev libpugixml-dev zlib1g-dev
           libnetcdf-dev libzip-dev liblzf-dev libexif-dev"
  [report]="python3-h5py python3-matplotlib"
  [python]="python3-dev pybind11-dev python3-xarray python3-netcdf4"
  [test]="libcatch2-dev|catch2 python3-pytest python3-xarray python3-netcdf4
          python3-mpi4py python3-petsc4py-real python3-venv python3-wheel
          python3-pip python3-setuptools netcdf-bin python3-scipy
          python3-pywt python3-skimage python3-pandas python3-pil python3-tifffile python3-nibabel
          slurmctld slurmd slurm-client munge iproute2 libij-java default-jdk-headless"
  [benchmark]="time python3-numba"
  [index64]="libpetsc64-real-dev libslepc64-real-dev python3-petsc4py-64-real"
  [sanitize]="clang-16 libclang-rt-16-dev"
  [package]="dpkg-dev file"
  [lint]="git clang-format-16 clang-tidy-16 black flake8 mypy shellcheck"
)

if ! command -v apt-get > /dev/null; then
  echo "This is not Debian or Ubuntu, so nothing is installed; the README lists what is needed." >&2
  exit 0
fi

is_installed() {
  grep -qx installed <<< "$(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2> /dev/null)"
}

# The version that apt would install, if it has one.
candidate_of() {
  LC_ALL=C apt-cache policy "$1" 2> /dev/null | sed -n '/(none)/d; s/^ *Candidate: //p'
}

# An entry may have several names, which differ between releases.
wanted=()
for group in "$@"; do
  for entry in ${groups[$group]:?no such group}; do
    for package in ${entry//|/ }; do
      if is_installed "$package"; then continue 2; fi
    done
    wanted+=("$entry")
  done
done
((${#wanted[@]} > 0)) || exit 0

as_root=()
if ((EUID != 0)); then
  if ! command -v sudo > /dev/null; then
    echo "These packages are missing, and there is no sudo to install them: ${wanted[*]}" >&2
    exit 1
  fi
  as_root=(sudo)
fi
"${as_root[@]}" apt-get update -qq

declare -A least=([libpetsc-real-dev]=3.18 [libhwy-dev]=1.0.3 [libfmt-dev]=9)
missing=()
faults=()
for entry in "${wanted[@]}"; do
  for package in ${entry//|/ }; do
    version=$(candidate_of "$package")
    if [[ -n $version ]]; then break; fi
  done
  if [[ -z $version ]]; then
    faults+=("it has no ${entry//|/ or }")
  elif dpkg --compare-versions "${version#*:}" lt "${least[$package]:-0~}"; then
    faults+=("its $package is $version, and cosplit needs ${least[$package]}")
  fi
  missing+=("$package")
done
if ((${#faults[@]} > 0)); then
  echo "This release will not do, so nothing is installed. docs/install.md has other ways." >&2
  printf '  %s\n' "${faults[@]}" >&2
  exit 1
fi

echo "Installing ${missing[*]}" >&2
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends "${missing[@]}" > /dev/null
