# shellcheck shell=bash
# What the scripts share: installing what is missing, after saying so.

BUILD_PACKAGES="build-essential pkg-config libasound2-dev libwayland-dev libxkbcommon-dev"
WINDOW_PACKAGES="libvulkan1 mesa-vulkan-drivers libxkbcommon-x11-0 libx11-xcb1 libxcursor1 libxi6 libxrandr2"
TEST_PACKAGES="xvfb xdotool imagemagick pulseaudio pulseaudio-utils ffmpeg shellcheck procps"
export BUILD_PACKAGES WINDOW_PACKAGES TEST_PACKAGES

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
