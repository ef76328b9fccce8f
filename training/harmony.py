"""Chord progressions as songs have them."""

from dataclasses import dataclass

from arrays import Random, chance, pick

Scale = tuple[int, ...]

NAMES = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")
MAJOR: Scale = (0, 2, 4, 5, 7, 9, 11)
MIXOLYDIAN: Scale = (0, 2, 4, 5, 7, 9, 10)
DORIAN: Scale = (0, 2, 3, 5, 7, 9, 10)
MINOR: Scale = (0, 2, 3, 5, 7, 8, 10)
PHRYGIAN: Scale = (0, 1, 3, 5, 7, 8, 10)
# As seven steps, so that a melody can move through them as through any scale.
MAJOR_PENTATONIC = (0, 2, 4, 7, 7, 9, 12)
MINOR_PENTATONIC = (0, 0, 3, 5, 7, 7, 10)
BLUES = (0, 3, 4, 5, 7, 10, 10)
TWELVE_BARS = (0, 0, 0, 0, 3, 3, 0, 0, 4, 3, 0, 4)
# The scales in which the first, fourth and fifth chords are dominant sevenths.
BLUES_SCALES = {0: MIXOLYDIAN, 3: DORIAN, 4: MAJOR}
# Well-known loops, by their chords' numbers.
LOOPS = {
    MAJOR: "1564 1645 1451 1454 1415 1144 1155 1625 2511 1245 6415 4151 14 15 1341 12 "
    "11441155 11114455 14114511 15634145 11115551 13625 1425 4511",
    MIXOLYDIAN: "1741 17 1744 1174 1147 1 1457",
    DORIAN: "14 1 1374 12 17 1144 1341",
    MINOR: "1637 1767 1765 1451 14 15 1 1 17 16 1167 1144 1475 1645 2511 1347 6711 1135 1415",
    PHRYGIAN: "12 1 1127 1132",
}
# After each degree, the degrees that are likely to follow.
FOLLOWERS = {
    False: ("13344452", "44403", "553", "0004441", "000053", "13341", "0"),
    True: ("33455662", "4", "3566", "00446", "0005", "66423", "0022"),
}


@dataclass(frozen=True)
class Chord:
    degree: int
    # From the key's tonic, with any notes that this chord alters.
    scale: Scale


@dataclass
class Harmony:
    tonic: int
    # 1 for a minor key. A blues is called either.
    minor_share: float
    sevenths: bool
    # The chord on each beat of the loop.
    chords: list[Chord]
    # What melodies keep to, if not to each chord's scale.
    melody_scale: Scale | None

    def at(self, beat: float) -> Chord:
        return self.chords[int(beat) % len(self.chords)]

    def pitch(self, step: int, beat: float, scale: Scale | None = None) -> int:
        """Semitones above C of a step of the scale."""
        return self.tonic + (scale or self.at(beat).scale)[step % 7] + 12 * (step // 7)

    def degree(self, beat: float) -> int:
        return self.at(beat).degree

    def chord(self, beat: float) -> list[int]:
        """Root first."""
        steps = (0, 2, 4, 6) if self.sevenths else (0, 2, 4)
        return [self.pitch(self.degree(beat) + step, beat) for step in steps]

    def symbol(self, beat: float) -> str:
        root, *others = self.chord(beat)
        intervals = tuple(pitch - root for pitch in others)
        qualities: dict[Scale, str] = {
            (3, 6): "dim",
            (3, 7): "m",
            (3, 6, 10): "m7b5",
            (3, 7, 10): "m7",
            (4, 7, 10): "7",
            (4, 7, 11): "maj7",
        }
        return NAMES[root % 12] + qualities.get(intervals, "")


def with_major_third(degree: int, scale: Scale) -> Scale:
    """Makes a dominant of the chord on `degree`."""
    third = (degree + 2) % 7
    if (scale[third] - scale[degree]) % 12 != 3:
        return scale
    return tuple(pitch + (step == third) for step, pitch in enumerate(scale))


def progression(rng: Random, scale: Scale, is_classical: bool) -> list[int]:
    if scale not in (MAJOR, MINOR) or not chance(rng, 0.85 if is_classical else 0.4):
        return [int(number) - 1 for number in pick(rng, LOOPS[scale].split())]
    degrees = [0]
    for _ in range(pick(rng, (3, 7, 7, 15))):
        degrees.append(int(pick(rng, FOLLOWERS[scale == MINOR][degrees[-1]])))
    return degrees


def random_harmony(rng: Random, beats_per_bar: int, style: str = "") -> Harmony:
    """`style` is "classical", "jazz", "blues", "riff" or none of those."""
    tonic = int(rng.integers(12))
    if chance(rng, 0.7 if style == "blues" else 0.05):
        is_minor = chance(rng, 0.25)
        bars = [
            Chord(degree, MINOR if is_minor else BLUES_SCALES[degree]) for degree in TWELVE_BARS
        ]
        chords = [chord for chord in bars for _ in range(beats_per_bar)]
        start = beats_per_bar * pick(rng, (0, 0, 4, 8))
        melody_scale = MINOR_PENTATONIC if is_minor else pick(rng, (BLUES, MINOR_PENTATONIC))
        share = 1.0 if is_minor else 0.5
        return Harmony(
            tonic, share, chance(rng, 0.7), chords[start:] + chords[:start], melody_scale
        )
    is_tonal = style in ("classical", "jazz")
    scales = [MAJOR] * 3 + [MINOR] * 2
    if style == "riff":
        scales = [MINOR] * 5 + [DORIAN, DORIAN, PHRYGIAN, MIXOLYDIAN, MAJOR]
    elif not is_tonal:
        scales = [MAJOR] * 9 + [MINOR] * 6 + [MIXOLYDIAN] * 2 + [DORIAN] * 2
    scale = pick(rng, scales)
    is_minor = scale[2] == 3
    has_leading_note = chance(rng, 0.9 if is_tonal else 0.35)
    chromatic = pick(rng, (0.0, 0.15, 0.35) if is_tonal else (0.0, 0.0, 0.15))
    bars_a_chord = pick(rng, (1, 1, 1, 1, 1, 2, 2))
    split = pick(rng, (0.0, 0.0, 0.2, 0.6))
    chords = []
    for degree in progression(rng, scale, is_tonal):
        own = scale
        if (degree == 4 and has_leading_note) or (degree != 0 and chance(rng, chromatic)):
            own = with_major_third(degree, scale)
        elif scale == MAJOR and degree in (3, 5) and chance(rng, chromatic / 2):
            own = MINOR
        chords += [Chord(degree, own)] * (bars_a_chord * beats_per_bar)
        if chance(rng, split):
            passing = int(pick(rng, FOLLOWERS[is_minor][degree]))
            beats = pick(rng, (1, 2, 2, 2))
            chords[-beats:] = [Chord(passing, scale)] * beats
    # A clip need not start where the loop does.
    start = bars_a_chord * beats_per_bar * pick(rng, (0, 0, 1, 2, 4)) % len(chords)
    pentatonic = MINOR_PENTATONIC if is_minor else MAJOR_PENTATONIC
    return Harmony(
        tonic,
        float(is_minor),
        chance(rng, 0.9 if style == "jazz" else 0.2),
        chords[start:] + chords[:start],
        pentatonic if not is_tonal and chance(rng, 0.35) else None,
    )


def within_octave(pitch: int, lowest: int) -> int:
    return lowest + (pitch - lowest) % 12
