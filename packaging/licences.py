"""Prints the licence of every crate in this platform's binary, or in that of the target that is
named, each distinct text once, and the credits of the beat network."""

import json
import subprocess
import sys
from pathlib import Path

NOTICE_WORDS = ("licen", "copying", "notice", "ofl")


def cargo(arguments: str) -> str:
    return subprocess.run(
        ["cargo", *arguments.split(), "--locked"],
        check=True,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    ).stdout


def main() -> None:
    target = "".join(f"--target {name}" for name in sys.argv[1:2])
    linked = {
        tuple(line.split()[:2])
        for line in cargo(f"tree --edges normal,no-proc-macro --prefix none {target}").splitlines()
    }
    crates_by_text: dict[str, list[str]] = {}
    print(
        "Tonescope is built with these crates. Each one's source is at https://crates.io/crates/NAME.\n"
    )
    for crate in json.loads(cargo("metadata --format-version 1"))["packages"]:
        if crate["source"] is None or (crate["name"], f"v{crate['version']}") not in linked:
            continue
        licence = crate["license"] or "see below"
        if "GPL" in licence and " OR " not in licence:
            sys.exit(f"{crate['name']} is under {licence}")
        print(f"{crate['name']} {crate['version']}: {licence}")
        folder = Path(crate["manifest_path"]).parent
        for file in sorted([*folder.glob("*"), *folder.glob("*/*")]):
            if (
                file.is_file()
                and file.suffix != ".rs"
                and file.name.lower().startswith(NOTICE_WORDS)
            ):
                crates_by_text.setdefault(file.read_text(errors="replace").strip(), []).append(
                    crate["name"]
                )
    for text, crates in crates_by_text.items():
        print(f"\n{'=' * 80}\n{', '.join(crates)}\n{'=' * 80}\n{text}")
    model_page = (Path(__file__).parents[1] / "training/README.md").read_text(encoding="utf-8")
    credits = model_page.split("### Credits")[1].split("\n## ")[0]
    print(f"\n{'=' * 80}\nThe beat network was trained with these works\n{'=' * 80}{credits}")


if __name__ == "__main__":
    main()
