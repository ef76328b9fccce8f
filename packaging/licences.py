"""Prints THIRD-PARTY-LICENCES.txt: the notices of every crate that any build links, each distinct
text once, and the credits of the beat and key networks.

A notice is a rule, a line of the works that it covers, a line with the licence that most of them name, and
then its text. `src/shell/about.rs` reads that form.
"""

import json
import re
import subprocess
import sys
import textwrap
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TARGETS = [
    "x86_64-unknown-linux-gnu",
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "aarch64-apple-ios",
    "wasm32-unknown-unknown",
]
NOTICE_WORDS = ("licen", "copying", "notice", "ofl")
RULE = "=" * 80
APACHE_END = "END OF TERMS AND CONDITIONS"


def cargo(arguments: str) -> str:
    command = ["cargo", *arguments.split(), "--locked", "--features", "dxc"]
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


def linked_crates() -> set[tuple[str, ...]]:
    targets = "".join(f" --target {target}" for target in TARGETS)
    tree = cargo(f"tree --edges normal,no-proc-macro --prefix none{targets}")
    return {tuple(line.split()[:2]) for line in tree.splitlines()}


def reflowed(text: str) -> str:
    """So that copies of a licence which differ only in their line breaks are the same."""
    text = re.sub(r"(?m)^\s*[-=_*]{4,}\s*$", "", text)
    # What follows Apache's terms is a form to fill in. One that has been filled in is kept.
    terms, end, appendix = text.partition(APACHE_END)
    if re.search(r"[\[{]yyyy[\]}]", appendix):
        text = terms + end
    paragraphs = (" ".join(paragraph.split()) for paragraph in re.split(r"\n\s*\n", text))
    wrapped = (
        textwrap.fill(paragraph, 100, break_long_words=False, break_on_hyphens=False)
        for paragraph in paragraphs
    )
    return "\n\n".join(filter(None, wrapped))


def notices_in(folder: Path) -> list[str]:
    files = sorted([*folder.glob("*"), *folder.glob("*/*")])
    return [
        reflowed(file.read_text(encoding="utf-8", errors="replace"))
        for file in files
        if file.is_file() and file.suffix != ".rs" and file.name.lower().startswith(NOTICE_WORDS)
    ]


def show(works: str, licences: str, text: str) -> None:
    print(f"{RULE}\n{works}\n{licences}\n\n{text}\n")


def main() -> None:
    linked = linked_crates()
    covered: dict[str, dict[str, str]] = defaultdict(dict)
    for crate in json.loads(cargo("metadata --format-version 1"))["packages"]:
        if crate["source"] is None or (crate["name"], f"v{crate['version']}") not in linked:
            continue
        licence = crate["license"] or "Its own licence"
        if "GPL" in licence and " OR " not in licence:
            sys.exit(f"{crate['name']} is under {licence}")
        bare = f"Published under {licence}, with no notice of its own. The text is at spdx.org."
        for text in notices_in(Path(crate["manifest_path"]).parent) or [bare]:
            covered[text][crate["name"]] = licence
    print("Tonescope is built with these works. Each crate's source is on crates.io.\n")
    show("Tonescope", "MIT OR Apache-2.0", reflowed((ROOT / "LICENSE-MIT").read_text()))
    model_page = (ROOT / "training/README.md").read_text(encoding="utf-8")
    credits = model_page.split("### Credits")[1].split("\n## ")[0]
    # Each row of its table becomes a paragraph.
    rows = [line.strip("| ").replace(" | ", ". ").replace("`", "") for line in credits.splitlines()]
    credits = "\n\n".join(row for row in rows if not row.startswith(("---", "Debian package")))
    show("The beat and key networks", "What they were trained with", reflowed(credits))
    texts: dict[tuple[str, str], list[str]] = defaultdict(list)
    for text, crates in sorted(covered.items()):
        licences = sorted(crates.values())
        texts[", ".join(sorted(crates)), max(licences, key=licences.count)].append(text)
    for (works, licence), own in sorted(texts.items()):
        show(works, licence, "\n\n".join(own))


if __name__ == "__main__":
    main()
