# Installs what is missing, says so first, and keeps it in a cache outside the checkout.
# shellcheck shell=bash

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit 1

CACHE=${METERSCOPE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/meterscope}
WASM=wasm32-unknown-unknown
SPLITTER_VERSION=0.2.4
BINDGEN_VERSION=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
export PATH="$CACHE/tools/bin:$CACHE/venv/bin:$PWD/node_modules/.bin:$PATH"
mkdir -p "$CACHE/tools/bin"

say() { printf '\n== %s\n' "$*" >&2; }
have() { command -v "$1" >/dev/null; }
fail() {
  printf 'Error: %s\n' "$*" >&2
  exit 1
}

debian_packages() {
  have apt-get || fail "please install these, or your system's equivalents: $*"
  local missing=() package as_root=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  say "Installing Debian packages: ${missing[*]}"
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -q
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -yq --no-install-recommends "${missing[@]}"
}

# Debian's own wasm library is too old for Leptos, so the standard library is built once from its source.
use_debian_rust() {
  debian_packages rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web lld-22
  local sysroot libraries work tool
  sysroot="$CACHE/sysroot-$(/usr/bin/rustc -V | cut -d' ' -f2)"
  libraries="$sysroot/lib/rustlib/$WASM/lib"
  mkdir -p "$CACHE/debian-rust"
  for tool in cargo rustc rustdoc rustfmt cargo-fmt cargo-clippy clippy-driver; do
    ln -sf "/usr/bin/$tool" "$CACHE/debian-rust/$tool"
  done
  export PATH="$CACHE/debian-rust:$PATH"
  if [ ! -e "$sysroot/complete" ]; then
    say "Building the Rust standard library for WebAssembly (about a minute)"
    work=$(mktemp -d)
    cargo init -q --lib --vcs none --name empty "$work"
    echo '#![no_std]' >"$work/src/lib.rs"
    (cd "$work" && CARGO_TARGET_DIR=target RUSTC_BOOTSTRAP=1 RUSTFLAGS="-Cembed-bitcode=yes -Zforce-unstable-if-unmarked" \
      cargo build --release --target $WASM -Zbuild-std=std,panic_abort,test,proc_macro)
    mkdir -p "$libraries"
    find "$work/target/$WASM/release/deps" \( -name '*.rlib' -o -name '*.rmeta' \) ! -name 'libempty-*' -exec cp {} "$libraries" \;
    rm -rf "$work"
    touch "$sysroot/complete"
  fi
  export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22
  export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS="--sysroot=$sysroot"
}

need_wasm_target() {
  if [ "${METERSCOPE_DEBIAN_RUST:-}" != 1 ]; then
    [ ! -d "$(rustc --print sysroot)/lib/rustlib/$WASM" ] || return 0
    # Where rustup failed once, it is not waited for again.
    if have rustup && [ ! -d "$CACHE/debian-rust" ]; then
      say "Adding the $WASM target with rustup"
      ! rustup target add $WASM || return 0
    fi
  fi
  use_debian_rust
}

compile_tool() {
  (cd "$CACHE" && cargo install --force --debug --root "$CACHE/tools" "$@")
  hash -r
}

has_bindgen() { wasm-bindgen --version 2>/dev/null | grep -qF " $BINDGEN_VERSION"; }

need_bindgen() {
  has_bindgen && return 0
  say "Installing wasm-bindgen $BINDGEN_VERSION into $CACHE"
  local host url work
  host=$(rustc -vV | sed -n 's/^host: //p')
  url="https://github.com/wasm-bindgen/wasm-bindgen/releases/download/$BINDGEN_VERSION"
  work=$(mktemp -d)
  if curl -fsSL --connect-timeout 10 "$url/wasm-bindgen-$BINDGEN_VERSION-${host/linux-gnu/linux-musl}.tar.gz" 2>/dev/null |
    tar -xzf - -C "$work" 2>/dev/null; then
    find "$work" -type f -perm -u+x -exec cp {} "$CACHE/tools/bin" \;
  fi
  rm -rf "$work"
  hash -r
  has_bindgen && return 0
  say "No prebuilt wasm-bindgen could be downloaded; compiling it (a few minutes)"
  compile_tool wasm-bindgen-cli --version "$BINDGEN_VERSION"
}

need_splitter() {
  grep -qsF "wasm_split_cli_support $SPLITTER_VERSION " "$CACHE/tools/.crates.toml" && return 0
  say "Compiling wasm-split-cli $SPLITTER_VERSION into $CACHE (about a minute)"
  compile_tool wasm_split_cli_support --version $SPLITTER_VERSION --features build-binary --locked
}

need_node_packages() {
  local folder
  folder="$CACHE/node-$(cksum <package-lock.json | cut -d' ' -f1)"
  if [ ! -e "$folder/complete" ]; then
    say "Installing npm packages into $CACHE"
    mkdir -p "$folder"
    cp package.json package-lock.json "$folder"
    (cd "$folder" && npm ci --no-audit --no-fund && touch complete)
  fi
  [ -d node_modules ] && [ ! -L node_modules ] || ln -sfn "$folder/node_modules" node_modules
}

need_build_tools() {
  if ! have cargo || ! have npm; then fail "Meterscope needs Rust (with cargo) and Node.js (with npm)."; fi
  need_wasm_target
  need_bindgen
  need_splitter
  need_node_packages
}

need_browser() {
  { have chromium && have chromedriver; } || debian_packages chromium chromium-driver fonts-liberation fonts-dejavu-core
}

need_test_tools() {
  need_build_tools
  need_browser
  { have socat && have umockdev-run; } || debian_packages socat umockdev
  if ! cargo clippy --version >/dev/null 2>&1 || ! cargo fmt --version >/dev/null 2>&1; then
    say "Adding clippy and rustfmt with rustup"
    rustup component add clippy rustfmt
  fi
  if ! cmp -s tests/peers/requirements.txt "$CACHE/venv/requirements.txt"; then
    say "Installing the Python peers and linters into $CACHE"
    python3 -c 'import ensurepip' 2>/dev/null || debian_packages python3-venv
    [ -x "$CACHE/venv/bin/pip" ] || python3 -m venv "$CACHE/venv"
    "$CACHE/venv/bin/pip" install -q -r tests/peers/requirements.txt
    cp tests/peers/requirements.txt "$CACHE/venv/"
    hash -r
  fi
}

# Sets METERSCOPE_CORPUS if the corpus is there; it is not part of the repository.
find_corpus() {
  local folder=${METERSCOPE_CORPUS:-../shared/corpus}
  unset METERSCOPE_CORPUS
  [ -f "$folder/wired.jsonl" ] && METERSCOPE_CORPUS=$(cd "$folder" && pwd) && export METERSCOPE_CORPUS
}
