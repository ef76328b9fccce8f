# shellcheck shell=bash
# What the scripts share: installing what is missing, after saying so.

BUILD_PACKAGES="build-essential pkg-config libasound2-dev libwayland-dev libxkbcommon-dev"
WINDOW_PACKAGES="libvulkan1 mesa-vulkan-drivers libxkbcommon-x11-0 libx11-xcb1 libxcursor1 libxi6 libxrandr2"
TEST_PACKAGES="xvfb xdotool imagemagick pulseaudio-utils ffmpeg shellcheck procps python3-venv dbus-daemon \
    sway grim xserver-xorg-core xserver-xorg-video-dummy x11-xserver-utils openbox vulkan-validationlayers \
    jackd2 libjack-jackd2-dev"
export BUILD_PACKAGES WINDOW_PACKAGES TEST_PACKAGES

# Programs that only this project uses are kept here, apart from the system's.
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/tonescope
TOOLS=$CACHE/tools
export PATH="$TOOLS/bin:$PATH"

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        fail "this needs root, and there is no sudo: $*"
    fi
}

# Takes Debian package names. Other Linux systems are told what they need; macOS and Windows need none.
need_packages() {
    [ "$(uname)" = Linux ] || return 0
    local package missing=() wanted
    read -ra wanted <<<"$*"
    if ! command -v dpkg-query >/dev/null; then
        echo "If this fails, install your system's equivalents of: $*" >&2
        return 0
    fi
    for package in "${wanted[@]}"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' && continue
        missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing missing system packages: ${missing[*]}" >&2
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-remove "${missing[@]}" >&2
}

need_rust() {
    export PATH="$PATH:$HOME/.cargo/bin"
    command -v cargo >/dev/null && return
    need_packages curl ca-certificates
    echo "Installing Rust with rustup, from https://rustup.rs" >&2
    curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path >&2
}

# unpack_packages FOLDER LISTER PACKAGE... unpacks Debian packages into a folder, and leaves the system
# alone. The function LISTER names what else they need.
unpack_packages() {
    local root=$1 lister=$2 packages
    shift 2
    [ ! -d "$root" ] || return 0
    command -v apt-get >/dev/null || fail "install your system's equivalents of: $*"
    echo "Unpacking $* into $root" >&2
    apt-cache show "$1" >/dev/null 2>&1 || as_root apt-get update -qq
    packages=$("$lister" "$@")
    rm -rf "$root.part" && mkdir -p "$root.part"
    # shellcheck disable=SC2086 # one word a package
    (cd "$root.part" && apt-get download -qq "$@" $packages 2>/dev/null &&
        for deb in *.deb; do dpkg -x "$deb" . && rm "$deb"; done) || fail "could not download: $*"
    mv "$root.part" "$root"
}

missing_dependencies() {
    apt-get install --simulate --no-install-recommends "$@" | awk '$1 == "Inst" { print $2 }'
}

# Writes a launcher for a program that was unpacked into $1. The rest are settings for its environment.
write_launcher() {
    local root=$1 program=$2
    shift 2
    mkdir -p "$TOOLS/bin"
    echo "#!/usr/bin/env bash"$'\n'"exec env $(printf '%q ' "$@" "$root/usr/bin/$program")\"\$@\"" >"$TOOLS/bin/$program"
    chmod +x "$TOOLS/bin/$program"
}

# Installing either sound server would displace the one that the desktop uses, so they are only unpacked.
need_sound_servers() {
    [ "$(uname)" = Linux ] || return 0
    local root lib
    if ! command -v pulseaudio >/dev/null; then
        root=$CACHE/pulseaudio
        unpack_packages "$root" missing_dependencies pulseaudio
        lib=$root/usr/lib/$(uname -m)-linux-gnu
        local modules=("$root"/usr/lib/pulse-*/modules)
        write_launcher "$root" pulseaudio LD_LIBRARY_PATH="$lib:$lib/pulseaudio:${modules[0]}" PULSE_DLPATH="${modules[0]}"
    fi
    if [ ! -x "$TOOLS/bin/wireplumber" ]; then
        root=$CACHE/pipewire
        unpack_packages "$root" missing_dependencies pipewire-bin pipewire-pulse wireplumber libpipewire-0.3-modules libspa-0.2-modules
        lib=$root/usr/lib/$(uname -m)-linux-gnu
        # Without these it cannot take the desktop's sound cards or cameras.
        rm -rf "$lib"/spa-0.2/{alsa,bluez5,libcamera,v4l2}
        local modules=("$lib"/wireplumber-*) program
        for program in pipewire pipewire-pulse wireplumber; do
            write_launcher "$root" "$program" LD_LIBRARY_PATH="$lib" SPA_PLUGIN_DIR="$lib/spa-0.2" \
                PIPEWIRE_MODULE_DIR="$lib/pipewire-0.3" PIPEWIRE_CONFIG_DIR="$root/usr/share/pipewire" \
                WIREPLUMBER_MODULE_DIR="${modules[0]}" WIREPLUMBER_DATA_DIR="$root/usr/share/wireplumber" \
                WIREPLUMBER_CONFIG_DIR="$root/usr/share/wireplumber"
        done
    fi
}

need_python_linters() {
    [ ! -x "$TOOLS/python/bin/mypy" ] || return 0
    echo "Installing ruff and mypy into $TOOLS/python" >&2
    python3 -m venv "$TOOLS/python"
    "$TOOLS/python/bin/pip" install -q 'ruff==0.14.*' 'mypy==1.18.*' >&2
}

# Other programs' readers of what `export` and `tag` write, and receivers for lights.
need_python_peers() {
    ! "$TOOLS/bin/python-with-peers" -c 'import mutagen, sacn, stupidArtnet' 2>/dev/null || return 0
    echo "Installing mutagen, pyrekordbox, sacn and stupidartnet into $TOOLS/peers" >&2
    python3 -m venv "$TOOLS/peers"
    "$TOOLS/peers/bin/pip" install -q 'mutagen==1.*' 'pyrekordbox>=0.4,<0.6' 'sacn==1.*' 'stupidartnet==1.*' >&2
    mkdir -p "$TOOLS/bin"
    printf '#!/usr/bin/env bash\nexec %q "$@"\n' "$TOOLS/peers/bin/python" >"$TOOLS/bin/python-with-peers"
    chmod +x "$TOOLS/bin/python-with-peers"
}

# Debian has neither. conda-forge's builds save compiling cargo-deny, where there is micromamba to fetch them.
need_project_linters() {
    export PATH="$PATH:$TOOLS/conda/bin"
    if ! { command -v cargo-deny && command -v actionlint; } >/dev/null && command -v micromamba >/dev/null; then
        echo "Installing cargo-deny and actionlint into $TOOLS/conda" >&2
        micromamba create -q -y -p "$TOOLS/conda" -c conda-forge 'cargo-deny=0.19' actionlint >&2
    fi
    command -v cargo-deny >/dev/null || cargo install --locked --root "$TOOLS" cargo-deny --version '^0.19'
}

# It reads only modules that were built with the same version of its library.
need_wasm_bindgen() {
    local version
    version=$(grep -A1 '^name = "wasm-bindgen"$' Cargo.lock | grep -o '[0-9][0-9.]*')
    [ "$(wasm-bindgen --version 2>/dev/null)" != "wasm-bindgen $version" ] || return 0
    echo "Installing wasm-bindgen $version into $TOOLS" >&2
    # It compiles in half the time like this, and its default features are only for its test runner.
    CARGO_PROFILE_RELEASE_OPT_LEVEL=1 cargo install -q --root "$TOOLS" wasm-bindgen-cli --version "$version" \
        --no-default-features --bin wasm-bindgen
}

# Debian 12's is too old for the reference types that Rust uses.
need_wasm_opt() {
    export PATH="$TOOLS/binaryen/bin:$PATH"
    local version
    version=$(wasm-opt --version 2>/dev/null | grep -o '[0-9]\+' | head -n 1) || true
    [ "${version:-0}" -lt 116 ] || return 0
    echo "Installing wasm-opt into $TOOLS" >&2
    if command -v micromamba >/dev/null; then
        micromamba create -q -y -p "$TOOLS/binaryen" -c conda-forge binaryen >&2
    else
        cargo install -q --root "$TOOLS" wasm-opt
    fi
}

need_browser_tools() {
    command -v npm >/dev/null || need_packages nodejs npm
    command -v chromium >/dev/null || need_packages chromium
    command -v npm >/dev/null || fail "the web build's tests need Node.js and Chromium"
    [ web/node_modules/.package-lock.json -nt web/package-lock.json ] || npm --prefix web ci --silent --no-audit --no-fund >&2
}
