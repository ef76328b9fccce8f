#!/usr/bin/env bash
# Builds Tonescope for iPhone and iPad. docs/iphone.md has the steps.
set -euo pipefail
cd "$(dirname "$0")"
# shellcheck source=scripts/setup.sh
. scripts/setup.sh

PROJECT=gen/apple/tonescope.xcodeproj
PRODUCTS=gen/build/Build/Products
BUNDLE_ID=${TONESCOPE_BUNDLE_ID:-$(sed -n 's/^identifier = "\(.*\)"/\1/p' mobile.toml)}

need_mac() {
    [ "$(uname)" = Darwin ] || fail "this needs a Mac with Xcode; elsewhere, use ./build-ios.sh check or link"
    xcodebuild -version >/dev/null 2>&1 ||
        fail "install Xcode from the App Store, then run: sudo xcode-select -s /Applications/Xcode.app"
    command -v xcodegen >/dev/null || fail "install XcodeGen: brew install xcodegen"
    need_rust
}

need_team() {
    [[ ${APPLE_TEAM_ID:-} =~ ^[A-Z0-9]{10}$ ]] ||
        fail "set APPLE_TEAM_ID to your ten-character team id, from developer.apple.com/account"
}

generate_project() {
    # Its build script puts its templates there, which a cache of installed programs does not keep.
    if ! command -v cargo-mobile >/dev/null || [ ! -d "${CARGO_HOME:-$HOME/.cargo}/.cargo-mobile2/templates" ]; then
        echo "Installing cargo-mobile2" >&2
        cargo install --locked --force cargo-mobile2 --version '^0.22'
    fi
    # Without this marker the tool writes only what git ignores, so its template cannot replace our sources.
    rm -rf .first-init gen/apple
    # It would stop to install these three, and we use none of them. Finding a command of that name satisfies it.
    mkdir -p gen/unused
    for unused in pod idevicesyslog ios-deploy; do
        printf '#!/bin/sh\nexit 1\n' >"gen/unused/$unused"
        chmod +x "gen/unused/$unused"
    done
    PATH=$PATH:$PWD/gen/unused cargo mobile init --non-interactive --skip-dev-tools --skip-targets-install
    scripts/ios/adapt-project "$BUNDLE_ID" "${APPLE_TEAM_ID:-}" <gen/apple/project.yml >gen/project.yml
    mv gen/project.yml gen/apple/project.yml
    xcodegen generate --no-env --spec gen/apple/project.yml
}

# Leaves the library in both places where the project looks for it.
build_library() {
    rustup target add "$1"
    IPHONEOS_DEPLOYMENT_TARGET=$(sed -n 's/^ios-version = "\(.*\)"/\1/p' mobile.toml) CARGO_TARGET_DIR=target \
        cargo rustc --locked --release --lib --crate-type staticlib --target "$1"
    mkdir -p "gen/apple/Sources/$1/release"
    cp "target/$1/release/libtonescope.a" "gen/apple/Sources/$1/release/"
}

# The id of the first usable destination on a platform, or nothing. Those that will not do are listed last.
find_destination() {
    xcodebuild -project "$PROJECT" -scheme tonescope_iOS -showdestinations 2>/dev/null |
        sed -n "/Ineligible/q; /incompatible/q; /placeholder/d; /$2/s/.*platform:$1,.* id:\([^,]*\),.*/\1/p" | sed -n 1p || true
}

build_app() {
    local destination=$1
    shift
    xcodebuild -quiet -project "$PROJECT" -scheme tonescope_iOS -configuration release -derivedDataPath gen/build \
        -destination "$destination" PRODUCT_BUNDLE_IDENTIFIER="$BUNDLE_ID" "$@"
}

# Xcode 27 shows simulators in DeviceHub. The app runs whether or not a window opens on it.
show_simulator() {
    local developer viewer
    developer=$(xcode-select -p)
    for viewer in "$developer/../Applications/DeviceHub.app" "$developer/Applications/Simulator.app"; do
        if [ -d "$viewer" ] && open "$viewer"; then return; fi
    done
    echo "Open the simulator from Xcode to see the app." >&2
}

# The app must still be running after a while, and must have drawn something.
check_launch() {
    local simulator=$1 pid=$2
    sleep 20
    mkdir -p dist
    xcrun simctl io "$simulator" screenshot --type=bmp gen/simulator.bmp
    xcrun simctl io "$simulator" screenshot dist/simulator.png
    # A simulator's apps are processes of the Mac itself.
    kill -0 "$pid" 2>/dev/null || fail "the app has stopped; its report is in ~/Library/Logs/DiagnosticReports"
    python3 scripts/ios/has_picture.py gen/simulator.bmp || fail "the screen is blank: see dist/simulator.png"
}

case ${1:-} in
check)
    exec scripts/check-target aarch64-apple-ios
    ;;
link)
    exec scripts/ios/link
    ;;
device)
    need_mac
    need_team
    generate_project
    device=$(find_destination iOS name)
    [ -n "$device" ] || fail "connect an iPhone or iPad, unlock it, trust this Mac and turn on Developer Mode"
    build_library aarch64-apple-ios
    build_app "id=$device" ARCHS=arm64 DEVELOPMENT_TEAM="$APPLE_TEAM_ID" -allowProvisioningUpdates -allowProvisioningDeviceRegistration build
    xcrun devicectl device install app --device "$device" "$PRODUCTS/release-iphoneos/Tonescope.app"
    xcrun devicectl device process launch --device "$device" "$BUNDLE_ID"
    ;;
simulator)
    need_mac
    generate_project
    simulator=$(find_destination "iOS Simulator" name:iPhone)
    [ -n "$simulator" ] || [ "${2:-}" = --no-run ] || fail "install an iPhone simulator: xcodebuild -downloadPlatform iOS"
    # Not uname, which says x86_64 in a terminal under Rosetta.
    if [ "$(sysctl -n hw.optional.arm64 2>/dev/null)" = 1 ]; then
        arch=arm64
        build_library aarch64-apple-ios-sim
    else
        arch=x86_64
        build_library x86_64-apple-ios
    fi
    build_app "generic/platform=iOS Simulator" ARCHS="$arch" CODE_SIGNING_ALLOWED=NO build
    [ "${2:-}" != --no-run ] || exit 0
    xcrun simctl bootstatus "$simulator" -b
    xcrun simctl install "$simulator" "$PRODUCTS/release-iphonesimulator/Tonescope.app"
    if [ "${2:-}" = --test ]; then
        # The system's prompt would pass for a picture.
        xcrun simctl privacy "$simulator" grant microphone "$BUNDLE_ID"
    else
        show_simulator
    fi
    launched=$(xcrun simctl launch --terminate-running-process "$simulator" "$BUNDLE_ID")
    [ "${2:-}" != --test ] || check_launch "$simulator" "${launched##* }"
    ;;
archive)
    need_mac
    need_team
    [ -n "${TONESCOPE_PRIVACY_URL:-}" ] ||
        echo "The App Store wants a link to the privacy policy: publish docs/privacy.md, and set TONESCOPE_PRIVACY_URL." >&2
    generate_project
    build_library aarch64-apple-ios
    build_app generic/platform=iOS ARCHS=arm64 DEVELOPMENT_TEAM="$APPLE_TEAM_ID" -allowProvisioningUpdates archive -archivePath dist/Tonescope.xcarchive
    echo "Open dist/Tonescope.xcarchive to distribute it."
    ;;
*)
    echo "usage: ./build-ios.sh device | simulator [--no-run | --test] | archive | check | link" >&2
    exit 2
    ;;
esac
