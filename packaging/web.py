#!/usr/bin/env python3
"""Puts the page around the module that wasm-bindgen has written into FOLDER/app.

usage: packaging/web.py FOLDER

The scripts and the module go into one folder that is named by their hash, so that no cache can
ever pair those of two builds.
"""

import hashlib
import shutil
import sys
from pathlib import Path

WEB = Path(__file__).resolve().parent.parent / "web"
TEMPLATES = ["index.html", "service-worker.js"]


def files_under(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def assemble(site: Path) -> None:
    for script in (WEB / "src").glob("*.js"):
        shutil.copy(script, site / "app")
    shutil.copytree(WEB / "icons", site / "icons")
    shutil.copy(WEB / "manifest.webmanifest", site)
    digest = hashlib.sha256()
    for path in files_under(site) + [WEB / name for name in [*TEMPLATES, "style.css"]]:
        digest.update(path.read_bytes())
    version = digest.hexdigest()[:12]
    app = (site / "app").rename(site / f"app-{version}")
    cached = [path.relative_to(site).as_posix() for path in files_under(site)]
    values = {
        "@VERSION@": version,
        "@APP@": app.name,
        "@FILES@": " ".join(name for name in cached if not name.endswith(".txt")),
        "@WASM_BYTES@": str((app / "tonescope_bg.wasm").stat().st_size),
        "/* @STYLE@ */": (WEB / "style.css").read_text(encoding="utf-8"),
    }
    for name in TEMPLATES:
        text = (WEB / name).read_text(encoding="utf-8")
        for mark, value in values.items():
            text = text.replace(mark, value)
        (site / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    assemble(Path(sys.argv[1]))
