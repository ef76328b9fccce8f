"""Real speech and music, from Debian packages that `run` has unpacked."""

import re
import subprocess
from pathlib import Path

import numpy as np

from arrays import Array, normalised
from bands import RATE_HZ

# Each package's music. Only what is under a Creative Commons or BSD licence: see README.md.
MUSIC = {
    "asterisk-moh-opsound-g722": "*.g722",
    "blobwars-data": "music/*",
    "hyperrogue-music": "music/*.ogg",
    "marsshooter-data": "music/*.ogg",
    "mu-cade-data": "musics/*.ogg",
    "pink-pony-data": "music/*.ogg",
    "singularity-music": "*.ogg",
    "supertuxkart-data": "music/*.ogg",
    "torus-trooper-data": "musics/*.ogg",
}
OTHER_LICENCE = "klabauter|Penguin_Party|cocoa_river|snowmountain|theGreatFair"
SAME_TUNE_AGAIN = "_fast|farm_f"
UNREADABLE = r"\.tags|savino-(caribbean|ivory|ocean)"
LEFT_OUT = re.compile(f"{OTHER_LICENCE}|{SAME_TUNE_AGAIN}|{UNREADABLE}")
# One track in so many is kept for the test set.
HELD_OUT_EVERY = 6


def decoded(source: str, *options: str, piped: bytes | None = None) -> Array:
    output = f"-ac 1 -ar {RATE_HZ} -f f32le -".split()
    command = ["ffmpeg", "-v", "error", *options, "-i", source, *output]
    return np.frombuffer(
        subprocess.run(command, input=piped, capture_output=True, check=True).stdout, np.float32
    )


def speech(folder: Path) -> Array:
    """All the telephone prompts, end to end."""
    path = folder / "speech.npy"
    if not path.exists():
        prompts = sorted(folder.glob("packages/asterisk-core-sounds-*/**/*.g722"))
        words = b"".join(
            prompt.read_bytes() for prompt in prompts if prompt.parent.name != "silence"
        )
        np.save(path, normalised(decoded("-", "-f", "g722", piped=words)))
    return np.asarray(np.load(path, mmap_mode="r"))


def tracks(folder: Path, held_out: bool) -> list[Path]:
    """Those that are trained on, or those that are not."""
    found = [
        track
        for package, pattern in MUSIC.items()
        for track in sorted((folder / "packages" / package).rglob(pattern))
        if track.is_file() and not LEFT_OUT.search(track.name)
    ]
    return [track for index, track in enumerate(found) if (index % HELD_OUT_EVERY == 0) == held_out]
