# The set-up that utils/remora, utils/check and .ci/run share. Source it from bash.
# Everything it prints goes to standard error, and it does nothing twice.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build
venv=$build/venv

llvm_packages=(libmlir-22-dev mlir-22-tools llvm-22-dev llvm-22-tools clang-22 lld-22)
other_packages=(cmake ninja-build ccache libgtest-dev libpng-dev libedit-dev libzstd-dev
  python3-venv python3-dev rocm-device-libs libamdhip64-dev vim)

say() { echo "remora: $*" >&2; }

# install_packages PACKAGE...: installs the Debian packages that are missing.
install_packages() {
  local package missing=() as_root=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null || { say "as root, run: apt-get install ${missing[*]}"; exit 1; }
    as_root=(sudo)
  fi
  say "installing with ${as_root[*]:+sudo }apt-get: ${missing[*]}"
  "${as_root[@]}" apt-get update -qq >&2 </dev/null || say "going on with the package lists at hand"
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null ||
    { say "apt-get failed; if it has no MLIR 22, set MLIR_DIR to one from elsewhere"; exit 1; }
}

install_toolchain() {
  if command -v apt-get >/dev/null; then
    [[ ${MLIR_DIR:-} ]] && llvm_packages=()
    install_packages "${llvm_packages[@]}" "${other_packages[@]}"
  elif [[ ! ${MLIR_DIR:-} && ! -f $build/build.ninja ]]; then
    say "install MLIR 22 with its shared libraries, lit and FileCheck, a C++20 compiler,"
    say "CMake, Ninja, libpng, GoogleTest and Python 3.10; then set MLIR_DIR to MLIR's lib/cmake/mlir"
    exit 1
  fi
}

# install_python_packages REQUIREMENT...: makes build/venv, and installs those into it.
install_python_packages() {
  [[ -x $venv/bin/pip ]] || python3 -m venv "$venv" >&2
  local record=$venv/installed.txt
  grep -qsxF -- "$*" "$record" && return 0
  say "installing with pip, into build/venv: $*"
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@" >&2
  echo "$*" >>"$record"
}

# configure [OPTION...]
configure() {
  say "configuring $build"
  cmake -S "$root" -B "$build" --log-level=WARNING ${MLIR_DIR:+"-DMLIR_DIR=$MLIR_DIR"} "$@" >&2
}

# make_targets TARGET...: silent if they are up to date.
make_targets() {
  if [[ ! -f $build/build.ninja && ! -f $build/Makefile ]]; then
    configure -G Ninja
    say "building; the first time takes some minutes"
  fi
  cmake --build "$build" --target "$@" </dev/null 2>&1 |
    { grep --line-buffered -v -e '^ninja: no work' -e 'Re-checking globbed' >&2 || true; }
}

# Gives build/venv the package and the command, straight from the build tree.
set_up_python() {
  install_python_packages 'numpy>=2' 'nanobind>=2.4' pytest 'dask[array,distributed]' ipython \
    scipy mpmath ml_dtypes pygments 'babi<2'
  if ! grep -qs '^REMORA_BUILD_PYTHON:BOOL=ON' "$build/CMakeCache.txt"; then
    local generator=()
    [[ -f $build/CMakeCache.txt ]] || generator=(-G Ninja)
    configure "${generator[@]}" -DREMORA_BUILD_PYTHON=ON "-DPython_EXECUTABLE=$venv/bin/python"
  fi
  local packages
  packages=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
  echo "$build/python" >"$packages/remora.pth"
  ln -sf ../../bin/remora "$venv/bin/remora"
}
