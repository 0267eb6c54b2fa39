# Installs what is missing, says so first, and keeps it in a cache outside the checkout.
# shellcheck shell=bash

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit 1

CACHE=${METERSCOPE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/meterscope}
WASM=wasm32-unknown-unknown
TRUNK_VERSION=0.21.14
ACTIONLINT_VERSION=1.7.7
BINDGEN_VERSION=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
export PATH="$CACHE/tools/bin:$CACHE/venv/bin:$PWD/node_modules/.bin:$PATH"
mkdir -p "$CACHE/tools/bin"
read -ra WASM_FLAGS <<<"$(grep -o -- '--cfg=[a-z_]*' .cargo/config.toml | xargs)"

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
  WASM_FLAGS+=("--sysroot=$sysroot")
}

# Runs a command that compiles for WebAssembly. Unlike RUSTFLAGS, this variable keeps a path with spaces whole.
for_wasm() {
  # Panic messages name source files; the remapping keeps the builder's folders out of them.
  local flags=("${WASM_FLAGS[@]}" "--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=cargo" "--remap-path-prefix=$(rustc --print sysroot)=rust")
  CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}") "$@"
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

# Takes the programs out of a release archive, if it can be downloaded.
download_tool() {
  local work
  work=$(mktemp -d)
  if curl -fsSL --connect-timeout 10 "https://github.com/$1" 2>/dev/null | tar -xzf - -C "$work" 2>/dev/null; then
    find "$work" -type f -perm -u+x -exec cp {} "$CACHE/tools/bin" \;
  fi
  rm -rf "$work"
  hash -r
}

# Takes the program $1 from conda-forge's package $2, if micromamba is there.
conda_tool() {
  have micromamba || return 0
  if micromamba create -qy -p "$CACHE/conda/$1" -c conda-forge "$2" >/dev/null; then
    ln -sf "$CACHE/conda/$1/bin/$1" "$CACHE/tools/bin/$1"
  fi
  hash -r
}

host() { rustc -vV | sed -n 's/^host: //p'; }
has_version() { "$1" --version 2>/dev/null | grep -qF " $2"; }

need_bindgen() {
  has_version wasm-bindgen "$BINDGEN_VERSION" && return 0
  say "Installing wasm-bindgen $BINDGEN_VERSION into $CACHE"
  download_tool "wasm-bindgen/wasm-bindgen/releases/download/$BINDGEN_VERSION/wasm-bindgen-$BINDGEN_VERSION-$(host | sed s/linux-gnu/linux-musl/).tar.gz"
  has_version wasm-bindgen "$BINDGEN_VERSION" && return 0
  say "No prebuilt wasm-bindgen could be downloaded; compiling it (a few minutes)"
  compile_tool wasm-bindgen-cli --version "$BINDGEN_VERSION"
}

need_trunk() {
  has_version trunk $TRUNK_VERSION && return 0
  say "Installing Trunk $TRUNK_VERSION into $CACHE"
  download_tool "trunk-rs/trunk/releases/download/v$TRUNK_VERSION/trunk-$(host).tar.gz"
  has_version trunk $TRUNK_VERSION && return 0
  conda_tool trunk trunk=$TRUNK_VERSION
  # Several times as fast as the wasm-opt of the npm packages, which serves otherwise.
  conda_tool wasm-opt binaryen=121
  has_version trunk $TRUNK_VERSION && return 0
  say "No prebuilt Trunk could be downloaded; compiling it (about six minutes)"
  compile_tool trunk --version $TRUNK_VERSION --locked --no-default-features
}

need_actionlint() {
  have actionlint && return 0
  say "Installing actionlint into $CACHE"
  download_tool "rhysd/actionlint/releases/download/v$ACTIONLINT_VERSION/actionlint_${ACTIONLINT_VERSION}_linux_$(uname -m | sed 's/x86_64/amd64/;s/aarch64/arm64/').tar.gz"
  have actionlint || conda_tool actionlint actionlint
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
  need_trunk
  need_node_packages
  # Trunk runs offline, so that it fetches no tools of its own.
  cargo fetch --locked --quiet
}

need_browser() {
  { have chromium && have chromedriver; } || debian_packages chromium chromium-driver fonts-liberation fonts-dejavu-core
}

need_test_tools() {
  need_build_tools
  need_browser
  need_actionlint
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
