#!/bin/sh
# Installs Intel MKL's static libraries and headers from PyPI, for the `mkl` back end.
#
#   eval "$(scripts/install-mkl.sh [PREFIX])"
#
# PREFIX defaults to .mkl in the checkout. Standard output is the one line that sets MKLROOT.
# PYTHON names the interpreter whose pip is used.
set -eu

version=2026.2.0
python=${PYTHON:-python3}
usage="usage: install-mkl.sh [PREFIX]"

fail() {
    echo "install-mkl.sh: $1" >&2
    exit 1
}

case ${1-} in
    -h | --help) echo "$usage" >&2 && exit 0 ;;
    -*) fail "$usage" ;;
esac
[ $# -le 1 ] || fail "$usage"
[ "$(uname -sm)" = "Linux x86_64" ] ||
    fail "this script needs x86-64 Linux; elsewhere, install oneMKL and set MKLROOT"

prefix=${1:-$(dirname "$0")/../.mkl}
mkdir -p "$prefix"
prefix=$(CDPATH='' cd "$prefix" && pwd)

installed() {
    for file in include/mkl.h lib/libmkl_core.a lib/libmkl_intel_lp64.a lib/libmkl_sequential.a; do
        [ -f "$prefix/$file" ] || return 1
    done
    # pip writes a package's RECORD last, so an interrupted run does not pass for a finished one.
    for package in mkl_static mkl_include; do
        find "$prefix" -path "*/$package-$version.dist-info/RECORD" | grep -q . || return 1
    done
}

if ! installed; then
    "$python" -m pip --version >/dev/null 2>&1 ||
        fail "$python has no pip; install it, or set PYTHON to an interpreter that has"
    # Debian's Python would otherwise put everything under PREFIX/local.
    DEB_PYTHON_INSTALL_LAYOUT=deb_system "$python" -m pip install --no-deps --ignore-installed \
        --prefix "$prefix" "mkl-static==$version" "mkl-include==$version" >&2
    installed || fail "pip finished, but MKL is not under $prefix"
fi

printf "export MKLROOT='%s'\n" "$(printf %s "$prefix" | sed "s/'/'\\\\''/g")"
