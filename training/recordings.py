"""Real speech and music, from Debian packages that `run` has unpacked."""

import re
import subprocess
from pathlib import Path

import numpy as np

from arrays import Array, normalised
from bands import RATE_HZ

# Each package's music. Only what is under a Creative Commons or BSD licence: see README.md.
MUSIC = {
    "0ad-data": "music/*.ogg",
    "ardentryst": "Music/*.ogg",
    "asterisk-moh-opsound-g722": "*.g722",
    "blobwars-data": "music/*",
    "flare-game": "music/*.ogg",
    "gunroar-data": "musics/*.ogg",
    "hyperrogue-music": "music/*.ogg",
    "marsshooter-data": "music/*.ogg",
    "megaglest-data": "music/*.ogg",
    "mu-cade-data": "musics/*.ogg",
    "naev-data": "music/*.ogg",
    "openclonk-data": "Music.ocg/*.ogg",
    "parsec47-data": "sounds/*.ogg",
    "pink-pony-data": "music/*.mp3",
    "plee-the-bear-data": "music/*.ogg",
    "singularity-music": "*.ogg",
    "supertuxkart-data": "music/*.ogg",
    "titanion-data": "musics/*.ogg",
    "torus-trooper-data": "musics/*.ogg",
    "tumiki-fighters-data": "sounds/*.ogg",
    "ufoai-music": "music/*.ogg",
    "unknown-horizons": "music/**/*.ogg",
    "warzone2100-music": "albums/[al]*/*.opus",
    "zaz-data": "mus*.ogg",
}
# Those of a package's tracks that are under the GPL, or that its notice leaves unclear.
OTHER_LICENCE = {
    "naev-data": "^(?!ambi|auto|battle|co[lm]|dva|em|eu|flf|int|land|nebu|sir|te|upb|void|zal)",
    "supertuxkart-data": "klabauter|Penguin_Party|cocoa_river|snowmountain|theGreatFair",
    "ufoai-music": "^(?!David|azrael|karl|van_|Crystan|Marine|TheThings|returnjourney)",
    "warzone2100-music": "_enhanced",
}
SAME_TUNE_AGAIN = "_fast|farm_f|theme1_raw"
UNREADABLE = r"\.tags|savino-(caribbean|ivory|ocean)"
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


def is_left_out(package: str, name: str) -> bool:
    patterns = (OTHER_LICENCE.get(package), SAME_TUNE_AGAIN, UNREADABLE)
    return any(re.search(pattern, name) for pattern in patterns if pattern)


def tracks(folder: Path, held_out: bool) -> list[Path]:
    """Those that are trained on, or those that are not."""
    found = [
        track
        for package, pattern in MUSIC.items()
        for track in sorted((folder / "packages" / package).rglob(pattern))
        if track.is_file() and not is_left_out(package, track.name)
    ]
    return [track for index, track in enumerate(found) if (index % HELD_OUT_EVERY == 0) == held_out]
