# Builds the npm package. It needs setup.sh.
# shellcheck shell=bash

# Compiles the crate $1 for speed, and leaves it in the folder $2 as module.js and module_bg.wasm.
build_module() {
  for_wasm cargo build --locked --profile npm --target "$WASM" -p "$1"
  wasm-bindgen --target web --omit-default-module-path --remove-name-section --remove-producers-section \
    --out-dir "$2" --out-name module "${CARGO_TARGET_DIR:-target}/$WASM/npm/${1//-/_}.wasm"
  # These types would stand in the way of those in package/js/wasm.d.ts.
  rm "$2/module_bg.wasm.d.ts"
}

# Leaves meterscope-$1.tgz in the project's root. $2 names a folder to work in.
build_package() {
  build_module meterscope-package package/generated
  node scripts/lib/pack.mjs "$2" "$1"
  npm pack --silent --offline "$2" >/dev/null
}
