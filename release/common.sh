# shellcheck shell=bash disable=SC2034
# What the scripts in this folder share. docs/releases.md lists the settings.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

profile=${DDSAC_PROFILE:-dist}
build=${CARGO_TARGET_DIR:-target}
out=${DDSAC_OUT:-$build/artefacts}
mkdir -p "$build" "$out"
build=$(cd "$build" && pwd)
out=$(cd "$out" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
host=$(rustc --print host-tuple)
# The oldest that Rust supports. Zig links against it, whatever the machine has.
glibc=2.17

case $host in
*-windows-*) python=python venv_bin=Scripts exe=.exe ;;
*) python=python3 venv_bin=bin exe= ;;
esac
export PIP_DISABLE_PIP_VERSION_CHECK=1

fail() {
    echo "error: $1" >&2
    exit 1
}

# Puts maturin and wheel on the PATH, and on Linux also Zig and cargo-zigbuild.
use_tools() {
    local tools=$build/release-tools
    [ -d "$tools/$venv_bin" ] || "$python" -m venv "$tools"
    export PATH="$tools/$venv_bin:$PATH"
    python -m pip install --quiet --requirement release/requirements.txt
}

# licences CARGO_FLAG... prints the licences of the crates that such a build has linked, which ask to be passed on with it.
licences() (
    shopt -s nullglob nocaseglob
    cargo tree --locked --target "$host" --edges normal,no-proc-macro --prefix none --no-dedupe --format '{p} {l}' "$@" |
        grep -v '^ddsac' | sort -u | while read -r crate number terms; do
        folders=("${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$crate-${number#v}")
        [ ${#folders[@]} != 0 ] || fail "the source of $crate is not in Cargo's registry"
        printf '\n==== %s %s: %s ====\n\n' "$crate" "$number" "$terms"
        for file in "${folders[0]}"/{licen[cs]e,copying,notice}*; do [ -d "$file" ] || cat "$file"; done
    done
)

# try_command PROGRAM checks a `ddsac`, away from the checkout.
try_command() (
    cp examples/loan.ddsa examples/expenses.pnml "$scratch"
    cd "$scratch"
    [ "$("$1" --version)" = "ddsac $version (without Z3)" ] || fail "$1 is not ddsac $version without Z3"
    "$1" sound loan.ddsa | grep -F 'loan.ddsa is sound'
    "$1" verify expenses.pnml --witness 'F Reject' --html report.html | grep -F 'witness claim1 holds'
    grep -qF Reject report.html
    "$1" lsp --help >/dev/null
)

# try_package FILE installs a wheel or an sdist in a new environment, and checks the command and the module.
try_package() {
    "$python" -m venv "$scratch/user"
    local bin=$scratch/user/$venv_bin
    "$bin/python" -m pip install --quiet --no-cache-dir "$1"
    try_command "$bin/ddsac$exe"
    "$bin/python" -I -c 'import ddsac; assert ddsac.sound("examples/insurance.pnml").problems[0].kind == "deadlock"'
}

# deliver FILE moves an artefact that has passed its test to the output folder, and writes its checksum beside it.
deliver() (
    name=$(basename "$1")
    mv -f "$1" "$out/$name"
    cd "$out"
    if command -v sha256sum >/dev/null; then sha256sum "$name"; else shasum -a 256 "$name"; fi >"$name.sha256"
    echo "made $out/$name"
)
