"""Links the iPhone library into a Mach-O executable, against stubs of what the Xcode project links.

usage: link.py FOLDER_OF_THE_LIBRARY MANIFEST
"""

import os
import plistlib
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

SYMBOLS = Path(__file__).resolve().parents[2] / "packaging/ios/symbols.toml"
PRIVACY_MANIFEST = SYMBOLS.parent / "Resources/PrivacyInfo.xcprivacy"
# The calls for which Apple wants a reason, by their category. The attribute lists can give either of two.
ATTRIBUTE_LISTS = {"_getattrlist", "_getattrlistat", "_fgetattrlist"}
NEEDS_A_REASON = {
    "FileTimestamp": {
        "_stat",
        "_fstat",
        "_fstatat",
        "_lstat",
        "_getattrlistbulk",
        *ATTRIBUTE_LISTS,
    },
    "SystemBootTime": {"_mach_absolute_time"},
    "DiskSpace": {"_statfs", "_statvfs", "_fstatfs", "_fstatvfs", *ATTRIBUTE_LISTS},
}


def linked_libraries(manifest: Path, always: list[str]) -> set[str]:
    package = tomllib.loads(manifest.read_text())["package"]
    return {*always, *package["metadata"]["cargo-apple"]["ios"]["frameworks"]}


def write_stub(folder: Path, library: str, symbols: list[str]) -> Path:
    is_framework = not library.startswith("lib")
    install_name = (
        f"/System/Library/Frameworks/{library}.framework/{library}"
        if is_framework
        else f"/usr/lib/{library}.dylib"
    )
    stub = folder / f"{library}.tbd"
    stub.write_text(
        "--- !tapi-tbd\ntbd-version: 4\ntargets: [ arm64-ios ]\n"
        f"install-name: '{install_name}'\nexports:\n  - targets: [ arm64-ios ]\n"
        f"    symbols: {symbols!r}\n...\n"
    )
    return stub


def link(folder: Path, stubs: list[Path], more_flags: str = "") -> subprocess.CompletedProcess[str]:
    host_libraries = subprocess.check_output(["rustc", "--print", "target-libdir"], text=True)
    linker = Path(host_libraries.strip()).parent / "bin/rust-lld"
    version = os.environ.get("IPHONEOS_DEPLOYMENT_TARGET", "16.6")
    flags = f"-flavor darwin -arch arm64 -platform_version ios {version} {version}"
    flags += f" -e _start_app --error-limit=0 {more_flags}"
    files = [folder / "libtonescope.a", *stubs, "-o", folder / "Tonescope"]
    return subprocess.run(
        [str(linker), *flags.split(), *map(str, files)], capture_output=True, text=True
    )


def undefined(outcome: subprocess.CompletedProcess[str]) -> set[str]:
    return set(re.findall(r"undefined symbol: (\S+)", outcome.stderr))


def privacy_faults(folder: Path) -> list[str]:
    """Xcode strips dead code, and with no stubs the linker names every import that survives that."""
    imported = undefined(link(folder, [], "-dead_strip"))
    entries = plistlib.loads(PRIVACY_MANIFEST.read_bytes())["NSPrivacyAccessedAPITypes"]
    declared = {entry["NSPrivacyAccessedAPIType"] for entry in entries}
    return [
        f"{symbol} needs a {category} reason in {PRIVACY_MANIFEST.name}"
        for category, symbols in NEEDS_A_REASON.items()
        if f"NSPrivacyAccessedAPICategory{category}" not in declared
        for symbol in sorted(symbols & imported)
    ] + ([] if imported else ["the linker named no imports, so none could be checked"])


def main() -> None:
    folder, manifest = map(Path, sys.argv[1:])
    known = tomllib.loads(SYMBOLS.read_text())
    exports: dict[str, list[str]] = known["exports"]
    linked = linked_libraries(manifest, known["always-linked"])
    faults = privacy_faults(folder)
    with tempfile.TemporaryDirectory() as scratch:
        stubs = [
            write_stub(Path(scratch), library, symbols)
            for library, symbols in exports.items()
            if library in linked
        ]
        # Nothing is stripped, so that a symbol counts even where this build happens not to reach it.
        outcome = link(folder, stubs)
    homes = {symbol: library for library, symbols in exports.items() for symbol in symbols}
    faults += [
        f"{symbol} is in {homes[symbol]}, which the project does not link"
        if symbol in homes
        else f"{symbol} is new: add it to {SYMBOLS.name}, under the library that exports it"
        for symbol in sorted(undefined(outcome))
    ]
    # A class is looked up by name at run time, so its framework can be needed with no symbol to show it.
    asked_for = set(re.findall(r"-framework (\w+)", (folder / "native-libs").read_text()))
    faults += [
        f"a crate needs {name}, which the project does not link"
        for name in sorted(asked_for - linked)
    ]
    if faults or outcome.returncode:
        sys.exit("\n".join(faults) or outcome.stderr)
    print(f"Linked {folder / 'Tonescope'}")


if __name__ == "__main__":
    main()
