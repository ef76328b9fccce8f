"""What each kind of music usually does.

A rhythm is a bar of equal steps. A digit is the chance in nine that a song has a note there.
"""

from dataclasses import dataclass

# General MIDI programs.
KEYS = (0, 0, 1, 2, 4, 5, 7, 16, 17, 18)
GUITARS = (24, 25, 25, 26, 27, 27, 28)
HEAVY_GUITARS = (29, 30, 30)
PADS = (16, 19, 48, 49, 50, 52, 53, 88, 89, 90, 91, 95)
SYNTHS = (4, 5, 38, 62, 63, 80, 81, 81, 84, 87, 90)
HORNS = (56, 57, 61, 61, 65, 66)
ORCHESTRA = (0, 0, 0, 6, 40, 41, 42, 45, 46, 48, 48, 48, 49, 60, 68, 70, 71, 73)
LEADS = (0, 11, 21, 22, 26, 27, 29, 30, 40, 53, 54, 56, 59, 65, 66, 71, 73, 80, 81, 85)

BACKBEAT = "....9.......9..."
GHOSTED = "....9..2.2..9..2"
FOUR = "9...9...9...9..."
EIGHTHS = "9.9.9.9.9.9.9.9."
SIXTEENTHS = "9999999999999999"
OFFBEATS = "..9...9...9...9."
HALVES = "9.......9......."
WHOLE = "9..............."
TRESILLO = "9..9..9.9..9..9."
PUSHED = "9.....9.2...5.2."
STRUM = "9.2.9.7.3.8.8.6."
FUNKY = "8235424534354343"
GALLOP = "9.999.999.999.99"
ROCK_KICKS = ("9.1...3.8.4...1.", "9.......9.......", "9.2...7.3.7...2.", "9..3..3.7.4..2..", FOUR)
FUNK_KICKS = ("9.33..33236.1221", "9..2...5.27....2", "9.7.......83....")
TRIPLETS = "999999999999"
SHUFFLE = "9.99.99.99.9"


@dataclass(frozen=True)
class Genre:
    share: int
    # The slowest, the commonest and the fastest.
    bpm: tuple[float, float, float]
    kicks: tuple[str, ...]
    snares: tuple[str, ...]
    cymbals: tuple[str, ...]
    basses: tuple[str, ...]
    chords: tuple[str, ...]
    programs: tuple[int, ...]
    machine: float = 0.15
    rubato: float = 0.0
    # The chances of swung eighths and of swung sixteenths.
    swing: tuple[float, float] = (0.0, 0.0)
    beats_per_bar: int = 4
    walking_bass: bool = False
    # See `random_harmony`.
    harmony: str = ""
    # For music with no drums.
    bass_programs: tuple[int, ...] = (0, 0, 42, 43, 45, 48, 70)
    is_solo: bool = False
    has_counterpoint: bool = False


GENRES = {
    "rock": Genre(
        share=14,
        bpm=(78, 120, 180),
        kicks=ROCK_KICKS,
        snares=(BACKBEAT, BACKBEAT, BACKBEAT, "....9..1.1..9.2.", "....9.5.....9..."),
        cymbals=(EIGHTHS, EIGHTHS, EIGHTHS, FOUR),
        basses=(EIGHTHS, "9.....8.9.....4.", PUSHED, STRUM, FOUR),
        chords=(EIGHTHS, STRUM, PUSHED, WHOLE, "9.5.5.7.4.6.6.5.", BACKBEAT),
        programs=HEAVY_GUITARS + GUITARS + KEYS[:5],
        swing=(0.08, 0.04),
    ),
    "ballad": Genre(
        share=7,
        bpm=(56, 72, 92),
        kicks=("9.....5.8.3....2", "9..2...69.4....3", HALVES),
        snares=(BACKBEAT,),
        cymbals=(EIGHTHS, EIGHTHS, SIXTEENTHS),
        basses=("9.....7.9.....4.", WHOLE, HALVES),
        chords=(FOUR, EIGHTHS, WHOLE, "9.939.9593949.96", SIXTEENTHS),
        programs=KEYS + GUITARS + HEAVY_GUITARS,
        rubato=0.1,
        swing=(0.0, 0.15),
    ),
    "metal": Genre(
        share=8,
        bpm=(80, 135, 200),
        kicks=(*ROCK_KICKS, EIGHTHS, SIXTEENTHS, GALLOP),
        snares=(BACKBEAT, BACKBEAT, BACKBEAT, BACKBEAT, FOUR),
        cymbals=(FOUR, FOUR, EIGHTHS),
        basses=(EIGHTHS, GALLOP, PUSHED),
        chords=(EIGHTHS, GALLOP, SIXTEENTHS, PUSHED, TRESILLO, "9.757.756.757575"),
        programs=HEAVY_GUITARS,
        harmony="riff",
    ),
    "punk": Genre(
        share=4,
        bpm=(150, 180, 208),
        kicks=ROCK_KICKS[:3],
        snares=(BACKBEAT,),
        cymbals=(EIGHTHS, FOUR),
        basses=(EIGHTHS, FOUR),
        chords=(EIGHTHS, STRUM, PUSHED),
        programs=HEAVY_GUITARS + GUITARS[1:4],
    ),
    "disco": Genre(
        share=6,
        bpm=(100, 120, 138),
        kicks=(FOUR,),
        snares=(BACKBEAT,),
        cymbals=(OFFBEATS, EIGHTHS, SIXTEENTHS, GALLOP),
        basses=(EIGHTHS, FUNKY, GALLOP, OFFBEATS),
        chords=(FUNKY, SIXTEENTHS, OFFBEATS, PUSHED, WHOLE),
        programs=KEYS + GUITARS + HORNS + (48, 48),
        machine=0.3,
    ),
    "club": Genre(
        share=9,
        bpm=(112, 128, 165),
        kicks=(FOUR, FOUR, "9...9...9..29.21"),
        snares=(BACKBEAT, BACKBEAT, "...2..3....2..3."),
        cymbals=(OFFBEATS, OFFBEATS, SIXTEENTHS, EIGHTHS),
        basses=(OFFBEATS, ".999.999.999.999", TRESILLO, FUNKY, EIGHTHS),
        chords=(TRESILLO, OFFBEATS, SIXTEENTHS, FUNKY, "9..9..9..9..9.5."),
        programs=SYNTHS,
        machine=1.0,
        swing=(0.0, 0.15),
        harmony="riff",
    ),
    "breaks": Genre(
        share=3,
        bpm=(125, 170, 182),
        kicks=("9.3.......93....", "9.....3...9..2.."),
        snares=(BACKBEAT, GHOSTED, "....9..7.7..9..4"),
        cymbals=(EIGHTHS, SIXTEENTHS),
        basses=(WHOLE, PUSHED, "9.........9....."),
        chords=(WHOLE, PUSHED, TRESILLO),
        programs=SYNTHS,
        machine=1.0,
        harmony="riff",
    ),
    "hip hop": Genre(
        share=9,
        bpm=(68, 94, 116),
        kicks=FUNK_KICKS,
        snares=(BACKBEAT, BACKBEAT, GHOSTED),
        cymbals=(EIGHTHS, EIGHTHS, SIXTEENTHS, "9393939393939393"),
        basses=(*FUNK_KICKS, WHOLE),
        chords=(WHOLE, PUSHED, FUNKY, EIGHTHS, "5.2.3.3.3.3.3.3."),
        programs=KEYS + SYNTHS + HORNS + (45, 48),
        machine=0.9,
        swing=(0.0, 0.45),
        harmony="riff",
    ),
    "funk": Genre(
        share=5,
        bpm=(82, 104, 128),
        kicks=FUNK_KICKS,
        snares=(GHOSTED, BACKBEAT, ".2..9..4.4.26.42"),
        cymbals=(EIGHTHS, SIXTEENTHS),
        basses=(FUNKY, *FUNK_KICKS),
        chords=(FUNKY, SIXTEENTHS, BACKBEAT, "..55..55..55..55"),
        programs=KEYS + GUITARS[3:] + HORNS,
        swing=(0.0, 0.35),
        harmony="riff",
    ),
    "pop": Genre(
        share=8,
        bpm=(80, 108, 145),
        kicks=(*ROCK_KICKS, "9..9....9..7..3.", "9..8..8...5....."),
        snares=(BACKBEAT, BACKBEAT, BACKBEAT, "...9..9....9..9."),
        cymbals=(EIGHTHS, SIXTEENTHS, OFFBEATS, FUNKY),
        basses=(EIGHTHS, TRESILLO, PUSHED, WHOLE),
        chords=(FOUR, TRESILLO, STRUM, EIGHTHS, WHOLE, FUNKY),
        programs=KEYS + GUITARS + SYNTHS,
        machine=0.7,
        swing=(0.04, 0.12),
    ),
    "reggae": Genre(
        share=6,
        bpm=(62, 80, 112),
        kicks=(BACKBEAT, FOUR, HALVES, "9.....3.9..2...."),
        snares=(BACKBEAT, "....9..2...29.2."),
        cymbals=(EIGHTHS, SIXTEENTHS, "9595959595959595"),
        basses=("8.66735.7.5553..", "3.778.5.3.778.3.", "9.759...6.756..."),
        chords=(OFFBEATS, OFFBEATS, "..96..96..96..96", ".797.797.797.797"),
        programs=KEYS + GUITARS[3:],
        swing=(0.0, 0.55),
    ),
    "ska": Genre(
        share=3,
        bpm=(105, 130, 170),
        kicks=(BACKBEAT, FOUR, HALVES),
        snares=(BACKBEAT,),
        cymbals=(OFFBEATS, EIGHTHS),
        basses=(FOUR, STRUM),
        chords=(OFFBEATS,),
        programs=KEYS + GUITARS[3:] + HORNS,
        swing=(0.3, 0.0),
        walking_bass=True,
    ),
    "shuffle": Genre(
        share=6,
        bpm=(75, 118, 180),
        kicks=("9....49....3", "9..9..9..9.."),
        snares=("...9.....9..", "..29.2..29.3"),
        cymbals=(SHUFFLE, "9..9.99..9.9", "9..9..9..9.."),
        basses=("9..9..9..9..", SHUFFLE),
        chords=(SHUFFLE, "..9..9..9..9", "9....9...3..", "846846846846"),
        programs=KEYS + GUITARS + (22, 29),
        machine=0.0,
        walking_bass=True,
        harmony="blues",
    ),
    "slow blues": Genre(
        share=3,
        bpm=(54, 64, 86),
        kicks=("9....69....5",),
        snares=("...9.....9..",),
        cymbals=(TRIPLETS, SHUFFLE),
        basses=("9..9..9..9..", "9....79.5555", SHUFFLE),
        chords=(TRIPLETS, SHUFFLE, "9...........", "...9.....9.."),
        programs=KEYS + GUITARS,
        machine=0.0,
        rubato=0.1,
        harmony="blues",
    ),
    "jazz": Genre(
        share=9,
        bpm=(75, 140, 215),
        kicks=("3.....1.1.....2.",),
        snares=("..1...2...1...2.",),
        cymbals=("9...9.8.9...9.8.",),
        basses=(FOUR, FOUR, "9...9.1.9...9.2.", "9.....3.9...3.2."),
        chords=("5.2.1.6.2.2.1.4.", "5.2.1.6.2.2.1.4.", FOUR),
        programs=(0, 0, 0, 1, 11, 26, 16, 61),
        machine=0.0,
        swing=(1.0, 0.0),
        walking_bass=True,
        harmony="jazz",
    ),
    "country": Genre(
        share=6,
        bpm=(72, 112, 200),
        kicks=(HALVES, "9.....5.9......."),
        snares=(BACKBEAT, BACKBEAT, "5.5.9.5.5.5.9.5."),
        cymbals=(EIGHTHS, FOUR, BACKBEAT),
        basses=(HALVES, "9.......9...3...", "9.....6.9......."),
        chords=(BACKBEAT, "9...9.9.9...9.9.", STRUM, EIGHTHS),
        programs=(25, 25, 25, 24, 27, 0, 105),
        machine=0.0,
        swing=(0.3, 0.0),
    ),
    "waltz": Genre(
        share=5,
        bpm=(76, 130, 195),
        kicks=("9.........2.",),
        snares=("....9...9...", "........9...", "....9......."),
        cymbals=("9...9...9...", "9...9.9.9...", "9.9.9.9.9.9."),
        basses=("9...........", "9.......4..."),
        chords=("....9...9...", "9.9.9.9.9.9.", "9...9.7.9.5."),
        programs=KEYS + GUITARS + (21, 45, 48),
        rubato=0.2,
        swing=(0.25, 0.0),
        beats_per_bar=3,
    ),
    "chamber": Genre(
        share=7,
        bpm=(58, 105, 170),
        kicks=(),
        snares=(),
        cymbals=(),
        basses=(FOUR, HALVES, EIGHTHS, WHOLE, "9...5...8...5.3."),
        chords=(
            EIGHTHS,
            FOUR,
            "..9.9.9...9.9.9.",
            SIXTEENTHS,
            HALVES,
            TRIPLETS,
            "9..79...9..79...",
        ),
        programs=ORCHESTRA,
        machine=0.0,
        rubato=0.7,
        harmony="classical",
    ),
    "orchestra": Genre(
        share=8,
        bpm=(58, 112, 175),
        kicks=(),
        snares=(),
        cymbals=(),
        basses=(EIGHTHS, EIGHTHS, FOUR, HALVES, "9...5...8...5.3.", "9.5.6.6.8.5.7.7."),
        chords=(EIGHTHS, SIXTEENTHS, FOUR, HALVES, WHOLE, "..9.9.9...9.9.9."),
        programs=(6, 40, 40, 41, 44, 48, 48, 48, 48, 49, 56, 60, 68, 71, 73),
        machine=0.0,
        rubato=0.7,
        harmony="classical",
        bass_programs=(42, 42, 43, 45, 48, 48, 70),
        has_counterpoint=True,
    ),
    "orchestra in three": Genre(
        share=3,
        bpm=(58, 120, 190),
        kicks=(),
        snares=(),
        cymbals=(),
        basses=("9...........", "9...6...7...", "9.9.9.9.9.9."),
        chords=("9.9.9.9.9.9.", "9...9...9...", "9..........."),
        programs=ORCHESTRA,
        machine=0.0,
        rubato=0.7,
        beats_per_bar=3,
        harmony="classical",
        has_counterpoint=True,
    ),
    "minuet": Genre(
        share=3,
        bpm=(62, 115, 185),
        kicks=(),
        snares=(),
        cymbals=(),
        basses=("9...........", "9...6...7..."),
        chords=("....9...9...", "9.9.9.9.9.9.", "9...9...9..."),
        programs=ORCHESTRA,
        machine=0.0,
        rubato=0.7,
        beats_per_bar=3,
        harmony="classical",
    ),
    "solo piano": Genre(
        share=6,
        bpm=(56, 96, 165),
        kicks=(),
        snares=(),
        cymbals=(),
        basses=(WHOLE, HALVES, HALVES, FOUR),
        chords=(EIGHTHS, SIXTEENTHS, TRIPLETS, ".999.999.999.999", "..9.9.9...9.9.9.", BACKBEAT),
        programs=(0, 0, 0, 1, 6, 24, 46),
        machine=0.0,
        rubato=0.9,
        harmony="classical",
        is_solo=True,
    ),
    "solo waltz": Genre(
        share=2,
        bpm=(66, 120, 180),
        kicks=(),
        snares=(),
        cymbals=(),
        basses=("9...........",),
        chords=("....9...9...", "9.9.9.9.9.9.", "..9.9.9.9.9."),
        programs=(0, 0, 1, 21, 24),
        machine=0.0,
        rubato=0.9,
        beats_per_bar=3,
        harmony="classical",
        is_solo=True,
    ),
    "solo guitar": Genre(
        share=4,
        bpm=(66, 102, 160),
        kicks=(),
        snares=(),
        cymbals=(),
        basses=(FOUR, HALVES, HALVES),
        chords=(STRUM, EIGHTHS, BACKBEAT, "9.5.5.7.4.6.6.5.", TRESILLO),
        programs=(24, 25, 25, 26, 27),
        machine=0.0,
        rubato=0.3,
        swing=(0.35, 0.1),
        harmony="blues",
        is_solo=True,
    ),
    "jazz duo": Genre(
        share=3,
        bpm=(60, 118, 200),
        kicks=(),
        snares=(),
        cymbals=(),
        basses=(FOUR, FOUR, HALVES, "9.....3.9...3.2."),
        chords=("5.2.1.6.2.2.1.4.", FOUR, BACKBEAT),
        programs=(0, 0, 0, 11, 26, 59, 65, 66),
        machine=0.0,
        rubato=0.25,
        swing=(0.9, 0.0),
        walking_bass=True,
        harmony="jazz",
        bass_programs=(32,),
    ),
}
