"""Has `mma` arrange a chord loop in one of its accompaniment styles."""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import mido

import genres
from arrays import Random, chance, pick
from composer import add_tunes, bars_needed
from harmony import random_harmony
from midi_songs import parts_of
from score import Role, Score

LIBRARY = Path("/usr/share/mma/lib")
FOLDERS = ("stdlib", "casio", "zoom", "yamaha", "kara")
# Not music, or in a metre other than three or four.
LEFT_OUT = re.compile("metronome|none|count$|intro|ending|68|54|blues34|afro-cuban|quando")
# The first pattern in a style's name gives its slowest, commonest and fastest tempo.
USUAL_BPM = (
    ("fast.*waltz|vienese|frenchwaltz", (140, 170, 200)),
    ("jazzwaltz", (105, 145, 195)),
    ("waltz|34", (78, 105, 160)),
    ("slow|ballad|bald|128|lullaby|hymn|serenade|ambient|trip|mellow", (58, 76, 104)),
    ("fast|bebop|quickstep|jive|dixie|charleston|gypsy|bluegrass|twist|punk|thr", (135, 172, 212)),
    ("salsa|mambo|son$", (140, 175, 205)),
    ("dnb", (150, 170, 180)),
    ("hip|funk|16|rnb|r.b|soul|samba|reggae", (78, 100, 122)),
    ("house|techno|trance|rave|dance|disco|boney", (112, 126, 145)),
    ("swing|jazz|bigband|boogie|boggie|foxtrot|broadway|show|[56]0s", (95, 138, 195)),
    ("", (85, 118, 155)),
)
HARMONIES = (("blues|boogie|boggie", "blues"), ("jazz|swing|bebop|bossa|bigband", "jazz"))
SWUNG = re.compile("swing|jazz|bigband|boogie|boggie|blues|shuffle|bebop|jive|dixie|128")


@dataclass(frozen=True)
class Style:
    name: str
    grooves: tuple[str, ...]
    beats_per_bar: int


@cache
def all_styles() -> list[Style]:
    styles = []
    for path in sorted(path for folder in FOLDERS for path in (LIBRARY / folder).glob("*.mma")):
        text = path.read_text(encoding="latin-1")
        names = re.findall(r"^\s*DefGroove\s+(\S+)", text, re.MULTILINE | re.IGNORECASE)
        grooves = tuple(
            name for name in names if not re.search("intro|end|fill", name, re.IGNORECASE)
        )
        three = re.search(r"^Time 3", text, re.MULTILINE)
        if grooves and not LEFT_OUT.search(path.stem):
            styles.append(Style(f"{path.parent.name}/{path.stem}", grooves, 3 if three else 4))
    return styles


def arrangement(rng: Random) -> Score | None:
    """None for the few grooves that `mma` refuses, or that are silent."""
    style = pick(rng, all_styles())
    stem = style.name.split("/")[1].lower()
    bpm = next(bpm for pattern, bpm in USUAL_BPM if re.search(pattern, stem))
    score = Score(rng.triangular(*bpm), style.beats_per_bar)
    kind = next((kind for pattern, kind in HARMONIES if re.search(pattern, stem)), "")
    harmony = random_harmony(rng, style.beats_per_bar, kind)
    score.key = (harmony.tonic, harmony.minor_share)
    lines = [f"RndSeed {rng.integers(1 << 30)}", f"Tempo {score.bpm:.0f}", f"Use {style.name}"]
    for bar in range(bars_needed(score)):
        if bar == 0 or (bar % 4 == 0 and chance(rng, 0.4)):
            lines.append(f"Groove {pick(rng, style.grooves)}")
        symbols = [
            harmony.symbol(bar * style.beats_per_bar + beat) for beat in range(style.beats_per_bar)
        ]
        held = [
            now if now != before else "/"
            for before, now in zip(["", *symbols], symbols, strict=False)
        ]
        lines.append(" ".join(held))
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "song.mma")
        source.write_text("\n".join(lines) + "\n")
        if subprocess.run(["mma", source], capture_output=True, check=False).returncode:
            return None
        score.parts = parts_of(mido.MidiFile(source.with_suffix(".mid")))
    if not score.parts:
        return None
    if style.name.startswith("zoom"):
        # These are a drum machine's patterns and nothing else.
        score.has_bars = False
    for part in score.parts:
        if part.role is Role.CHORDS and chance(rng, 0.3):
            part.program = pick(rng, genres.KEYS + genres.GUITARS + genres.HEAVY_GUITARS)
    add_tunes(rng, score, harmony, genres.LEADS, SWUNG.search(stem) is not None)
    return score
