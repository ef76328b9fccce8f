# shellcheck shell=bash
# Building for another platform. Source it after setup.sh.

WEB_TARGET=wasm32-unknown-unknown
export WEB_TARGET CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=-Ctarget-feature=+simd128

compiler_libraries() {
    apt-cache depends --recurse --important "$1" | grep -E '^(libstd-rust-web|libllvm|libz3)' | sort -u
}

has_target() {
    rustup target list --installed 2>/dev/null | grep -qx "$1" || rustup target add "$1" >/dev/null 2>&1
}

# Where cargo_for puts what it builds for the target $1, with the profile whose folder is $2.
cross_folder() {
    echo "${CARGO_TARGET_DIR:-target}/other-platforms/$1/${2:-debug}"
}

# cargo_for TARGET COMMAND [ARGUMENT...]
cargo_for() {
    local target=$1 command=$2 root=$CACHE/rustc-web
    shift 2
    local cargo=(cargo "$command" --locked --target "$target" --target-dir "${CARGO_TARGET_DIR:-target}/other-platforms")
    if has_target "$target"; then
        "${cargo[@]}" "$@"
        return
    fi
    # Debian's newer compiler comes with the standard library's source, so it can build that library for
    # any target. It is unpacked privately, because installing it would replace the system's compiler.
    command -v apt-get >/dev/null || fail "rustup could not add the target, and there is no apt to fall back on"
    unpack_packages "$root" compiler_libraries rustc-web rust-web-src
    RUSTC_BOOTSTRAP=1 RUSTC="$root/usr/bin/rustc" LD_LIBRARY_PATH="$root/usr/lib/$(uname -m)-linux-gnu" \
        "${cargo[@]}" -Zbuild-std=std,panic_abort "$@"
}
