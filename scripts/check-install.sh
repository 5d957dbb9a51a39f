#!/usr/bin/env bash
# Installs the last commit as a user would, in a folder outside the checkout, and solves and fits a
# dense and a sparse tensor with it. Needs maturin on the PATH.
#
#   scripts/check-install.sh [wheel] [sdist] [pip-git] [cargo-git] [crates]    # by default, all
#
# `crates` builds a program that has only the nalgebra feature on the output of `cargo package`. It
# then type-checks the packaged command, with every feature if MKLROOT is set.
set -Eeuo pipefail
trap 'echo "check-install.sh failed at line $LINENO: $BASH_COMMAND" >&2' ERR

root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Only installation is tested, so nothing is optimised, and the ways share their dependencies.
export CARGO_TARGET_DIR=$root/target/installs CARGO_INCREMENTAL=0
export CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=false
export MATURIN_PEP517_ARGS="--profile dev" PIP_DISABLE_PIP_VERSION_CHECK=1
unset PYTHONPATH

# In one place for every way, since pyo3 is compiled again when the interpreter moves.
venv=$root/target/installs/venv

prepare_venv() {
    [ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
    "$venv/bin/pip" uninstall -q -y hoscf 2>/dev/null
}

solve_from_python() {
    "$venv/bin/pip" install -q --no-cache-dir "$1"
    "$venv/bin/python" -I - <<'PYTHON'
from importlib.resources import files

import hoscf
import numpy

assert "site-packages" in hoscf.__file__ and (files("hoscf") / "py.typed").is_file()
assert abs(hoscf.spectral_norm(numpy.load("dense.npy"), starts=2) - 218.219993818259) < 1e-9
sparse = hoscf.Sparse([[0, 0], [5, 99_999], [7, 7]], [3.0, 4.0], [100_000] * 3)
assert abs(hoscf.spectral_norm(sparse) - 5) < 1e-9
assert abs(hoscf.fit(numpy.load("dense.npy"), 2, starts=1).relative_error - 0.505898) < 1e-5
PYTHON
}

way_wheel() {
    prepare_venv
    (cd source && maturin build --profile dev --interpreter "$venv/bin/python" --out ../wheels)
    solve_from_python wheels/hoscf-*-abi3-*.whl
}

way_sdist() {
    prepare_venv
    (cd source && maturin sdist --out ../sdist)
    git -C source ls-files Cargo.* 'LICENSE-*' pyproject.toml '*/Cargo.toml' '*/src/*' '*.rs' \
        hoscf-python/python | sort >needed
    tar tzf sdist/hoscf-*.tar.gz | cut -d/ -f2- | sort >packed
    if comm -23 needed packed | grep .; then
        echo "the source distribution lacks the files above" >&2 && exit 1
    fi
    solve_from_python sdist/hoscf-*.tar.gz
}

way_pip-git() {
    prepare_venv
    solve_from_python "git+file://$scratch/source"
}

way_cargo-git() {
    cargo install -q --debug --locked --root installed --git "file://$scratch/source" hoscf-cli
    installed/bin/hoscf solve dense.npy --starts 2 | grep -E '^lambda +218\.21999381'
    printf '1 6 100000 3.0\n1 100000 100000 4.0\n100000 1 1 0.5\n' >sparse.tns
    installed/bin/hoscf solve sparse.tns | grep -E '^lambda +5(\.0*)?( |$)'
    installed/bin/hoscf fit sparse.tns --rank 2 | grep -E '^ +2 +0\.5'
}

way_crates() {
    local unpublished crate folder
    unpublished=$(cd source && cargo metadata --no-deps --format-version 1 | python3 -c '
import json, sys
print(*("--exclude=" + p["name"] for p in json.load(sys.stdin)["packages"] if p["publish"] == []))')
    # Cargo's own verification would build faer once for each crate.
    (cd source && cargo package -q --locked --no-verify --workspace $unpublished --target-dir ../packed)

    mkdir -p crates/user/src && cd crates
    cp ../source/Cargo.lock .
    cp "$root/scripts/check-install.rs" user/src/main.rs
    cat >user/Cargo.toml <<'TOML'
[package]
name = "user"
edition = "2024"

[dependencies]
hoscf = { version = "*", default-features = false, features = ["nalgebra"] }
hoscf-io = "*"
TOML
    printf '[workspace]\nresolver = "3"\nmembers = ["user", "hoscf-cli-*"]\n\n[patch.crates-io]\n' >Cargo.toml
    for crate in ../packed/package/*.crate; do
        tar xzf "$crate"
        folder=$(basename "$crate" .crate)
        test -s "$folder/LICENSE-MIT"
        test -s "$folder/LICENSE-APACHE"
        [[ $folder = hoscf-cli-* ]] || echo "${folder%-*} = { path = \"$folder\" }" >>Cargo.toml
    done
    cargo run -q -p user -- ../dense.npy
    cargo tree -p user --edges normal --prefix none >libraries
    if grep '^faer ' libraries; then exit 1; fi
    cargo check -q --workspace ${MKLROOT:+--all-features}
    cd ..
}

[ $# -gt 0 ] || set -- wheel sdist pip-git cargo-git crates
cd "$scratch"
git -c advice.detachedHead=false clone -q "$root" source
git -C source checkout -q -B main
cp source/data/covid_serology.npy dense.npy
for way in "$@"; do
    [ "$(type -t "way_$way")" = function ] || { echo "no such way: $way" >&2 && exit 2; }
    # Cargo would take hoscf's crates from another way for these, and not compile them.
    rm -rf "$CARGO_TARGET_DIR"/debug/.fingerprint/{hoscf,user}-*
    "way_$way"
    echo "$way: installed and solved (at $SECONDS s)"
done
