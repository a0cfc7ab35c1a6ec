# shellcheck shell=bash
# Installing and building, for the scripts that source this file. Everything here prints to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

program_packages=(
  g++ cmake ninja-build pkgconf libopenmpi-dev openmpi-bin libfftw3-dev libeigen3-dev libhdf5-dev libgsl-dev libfmt-dev
  libcli11-dev nlohmann-json3-dev libhealpix-cxx-dev libcfitsio-dev libpng-dev zlib1g-dev
)

# The presets configure the tests and benchmarks too.
build_packages=("${program_packages[@]}" libgtest-dev libgmock-dev librapidcheck-dev libboost-context-dev libbenchmark-dev)

# What pip needs to compile CLASS, and what CLASS imports.
python_packages=(make python3-venv python3-dev python3-numpy python3-scipy)
python_environment=$root/build/python

test_packages=("${build_packages[@]}" "${python_packages[@]}" python3-h5py python3-healpy python3-matplotlib)

# A conda environment with its own compiler, such as that of environment.yml, cannot use the system's libraries.
in_conda() { [[ -n ${CONDA_PREFIX-} && -x $CONDA_PREFIX/bin/c++ ]]; }
uses_apt() { ! in_conda && command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

# install_packages PACKAGE...: those of them that are missing. Without apt, CMake names what is missing.
install_packages() {
  local wanted=("$@") missing=() as_root=() package
  local without_root="Without root, use the conda environment in environment.yml: see docs/installing.md."
  uses_apt || return 0
  for package in "${wanted[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo here. Have root run: apt-get install ${missing[*]}"
      echo "$without_root"
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing with ${as_root[*]:+sudo }apt-get: ${missing[*]}"
  if ! "${as_root[@]}" apt-get update -qq; then
    echo "$without_root"
    return 1
  fi
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
} >&2

# install_requirements NAME: the packages in scripts/NAME, into the environment where lapse and CMake look for them.
install_requirements() {
  local listed=$root/scripts/$1 installed=$python_environment/$1 python=python3
  ! cmp -s "$listed" "$installed" || return 0
  if [[ ! -x $python_environment/bin/pip ]]; then
    # Only the system's own interpreter sees the packages from apt.
    if uses_apt; then python=/usr/bin/python3; fi
    "$python" -m venv --system-site-packages "$python_environment" || return
  fi
  echo "Installing scripts/$1 into $python_environment"
  "$python_environment/bin/pip" install --quiet --disable-pip-version-check --requirement "$listed" || return
  cp "$listed" "$installed"
} >&2

# The flags reach only CLASS's Python wrapper, which takes minutes to optimise and does none of the work.
install_class() {
  CFLAGS='-O0 -g0' CXXFLAGS='-O0 -g0' install_requirements class-requirements.txt
}

# configure PRESET [cmake options]: shows only CMake's warnings and errors.
configure() (
  cd "$root" || exit
  if ! cmake --list-presets >/dev/null 2>&1 || ! { command -v ninja || command -v ninja-build; } >/dev/null; then
    echo "The scripts need Ninja and CMake 3.25 or later; 'pip install cmake ninja' gives both."
    exit 1
  fi
  cmake --log-level=WARNING --preset "$@" >/dev/null
) >&2

# build PRESET [cmake --build options]
build() (
  cd "$root" && cmake --build --preset "$@"
) >&2

# build_for_tests PRESET
build_for_tests() {
  install_packages "${test_packages[@]}"
  install_class
  install_requirements test-requirements.txt
  rm -f "$root/build/class-install-failed"
  configure "$1"
  build "$1"
}
