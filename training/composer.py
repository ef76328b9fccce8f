"""Writes a song in one of the genres, or a drummer's practice beat."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import genres
import score as drum
from arrays import Random, chance, pick
from bands import CLIP_S
from genres import GENRES, Genre
from harmony import Harmony, random_harmony, within_octave
from melody import free_line, tune
from score import Note, Part, Role, Score


def bars_needed(score: Score) -> int:
    """Enough to fill a clip, even if the band speeds up."""
    return int(1.3 * CLIP_S * score.bpm / 60 / score.beats_per_bar) + 2


def rhythm(rng: Random, score: Score, chances: str, change: float) -> Iterator[Note]:
    """A figure of one or two bars, repeated with a `change` chance of a bar made up anew."""
    odds = np.array([0 if step == "." else int(step) / 9 for step in chances])
    step_beats = score.beats_per_bar / len(odds)
    figure = [rng.random(len(odds)) < odds for _ in range(pick(rng, (1, 2, 2)))]
    accents = rng.normal(0, pick(rng, (2, 6, 12)), len(odds))
    offbeat_drop = rng.uniform(-8, 25)
    for bar in range(bars_needed(score)):
        hits = rng.random(len(odds)) < odds if chance(rng, change) else figure[bar % len(figure)]
        steps = np.flatnonzero(hits)
        for step, gap in zip(steps, np.diff(steps, append=len(odds)), strict=True):
            beat = round(bar * score.beats_per_bar + step * step_beats, 6)
            velocity = 80 + 20 * odds[step] + accents[step] - offbeat_drop * (beat % 1 > 0)
            yield Note(beat, gap * step_beats, 0, velocity)


def struck(notes: Iterator[Note], key: int, gain: float) -> list[Note]:
    return [Note(note.start, 0.2, key, note.velocity * gain) for note in notes]


def with_fills(rng: Random, score: Score, notes: list[Note], step_beats: float) -> list[Note]:
    every_bars = pick(rng, (2, 4, 4, 8, 100))
    for bar in range(int(rng.integers(1, every_bars + 1)), bars_needed(score), every_bars):
        end = bar * score.beats_per_bar
        start = end - pick(rng, (0, 1, 1, 2, 2, score.beats_per_bar))
        notes = [note for note in notes if not start <= note.start < end]
        for beat in np.arange(start, end - 1e-6, step_beats):
            if chance(rng, 0.8):
                key = pick(rng, (drum.SNARE, drum.SNARE, drum.KICK, *drum.TOMS))
                notes.append(Note(beat, 0.2, key, rng.uniform(65, 115)))
        if chance(rng, 0.7):
            notes.append(Note(end, 1, pick(rng, (drum.CRASH, 57)), rng.uniform(80, 115)))
    return notes


def drums(rng: Random, score: Score, genre: Genre) -> Part:
    jazz = genre is GENRES["jazz"]
    change = 1.0 if jazz else pick(rng, (0.0, 0.15, 0.5))
    kicks = pick(rng, genre.kicks)
    notes = struck(rhythm(rng, score, kicks, change), drum.KICK, 0.7 if jazz else 1.1)
    snare = pick(rng, (drum.SNARE, drum.SNARE, drum.SNARE, 40, 40, drum.STICK, drum.CLAP))
    for note in struck(rhythm(rng, score, pick(rng, genre.snares), change), snare, 1.1):
        if jazz or (note.start % 1 > 0 and genre.machine < 0.6):
            note.velocity *= rng.uniform(0.45, 0.85)
        notes.append(note)
    cymbal = pick(rng, (drum.HAT, drum.HAT, drum.HAT, drum.OPEN_HAT, drum.RIDE))
    cymbals = rhythm(rng, score, pick(rng, genre.cymbals), change)
    opened = chance(rng, 0.5 if kicks == genres.FOUR else 0.15)
    for note in struck(cymbals, drum.RIDE if jazz else cymbal, rng.uniform(0.55, 1.25)):
        if opened and note.pitch == drum.HAT and note.start % 1 == 0.5:
            note.pitch = drum.OPEN_HAT
        notes.append(note)
    if jazz:
        notes += struck(rhythm(rng, score, genres.BACKBEAT, 0), drum.PEDAL_HAT, rng.uniform(0.5, 1))
    while chance(rng, 0.3):
        key = pick(rng, (drum.TAMBOURINE, drum.TAMBOURINE, 56, 62, 63, 64, 69, 70, 75))
        figure = rhythm(rng, score, pick(rng, genre.cymbals + genre.chords), change)
        notes += struck(figure, key, rng.uniform(0.5, 0.9))
    triplets = len(kicks) == 3 * score.beats_per_bar
    step_beats = 1 / 3 if triplets else 0.5 if score.bpm > 155 else 0.25
    return Part(Role.DRUMS, 0, with_fills(rng, score, notes, step_beats))


def bass(rng: Random, score: Score, genre: Genre, harmony: Harmony) -> Part:
    notes = list(rhythm(rng, score, pick(rng, genre.basses), pick(rng, (0.0, 0.3))))
    moves = (0, 1, 2, 4, 5, 7, -1) if genre.walking_bass else (0, 0, 0, 4, 4, 7, 2, 6, -1)
    riff = [0] + [pick(rng, moves) for _ in range(15)]
    roots_only = not genre.walking_bass and chance(rng, 0.4)
    legato = rng.uniform(0.5, 1.0)
    for note in notes:
        place = int(4 * (note.start % score.beats_per_bar))
        move = pick(rng, moves) if genre.walking_bass and place else riff[place]
        degree = harmony.degree(note.start)
        root = harmony.pitch(degree, note.start)
        interval = 0 if roots_only else harmony.pitch(degree + move, note.start) - root
        note.pitch = within_octave(root, 28) + interval
        note.length *= legato
    if not genre.kicks:
        return Part(Role.BASS, pick(rng, genre.bass_programs), notes)
    if genre.walking_bass:
        return Part(Role.BASS, pick(rng, (32, 32, 33)), notes)
    synthetic = chance(rng, genre.machine)
    return Part(
        Role.BASS, pick(rng, (38, 39, 81, 87) if synthetic else (32, 33, 33, 34, 35, 36)), notes
    )


def chords(rng: Random, score: Score, genre: Genre, harmony: Harmony) -> Part:
    program = pick(rng, genre.programs)
    heavy = program in genres.HEAVY_GUITARS
    figure = pick(rng, genre.chords)
    change = 0.8 if genre is GENRES["jazz"] else pick(rng, (0.0, 0.3))
    broken = figure.count("9") >= 6 and chance(rng, 0.35)
    order = [int(rng.integers(5)) for _ in range(pick(rng, (3, 4, 4, 8, 8)))]
    lowest = 40 if heavy else int(rng.integers(48, 66))
    strum_beats = rng.uniform(0, 0.012) * score.bpm / 60 if program in genres.GUITARS else 0.0
    chopped = figure.startswith(".") or chance(rng, 0.25)
    push_beats = pick(rng, (0.0, 0.0, 0.5))
    notes = []
    for index, hit in enumerate(rhythm(rng, score, figure, change)):
        chord = harmony.chord(hit.start + push_beats)
        pitches = sorted(within_octave(pitch, lowest) for pitch in chord)
        pitches += [pitches[0] + 12, pitches[1] + 12]
        length = min(hit.length, 0.2) if chopped else hit.length
        if broken:
            pitches = [pitches[order[index % len(order)]]]
            length *= 1 if heavy else 2
        elif heavy:
            pitches = [within_octave(chord[0], lowest) + interval for interval in (0, 7, 12)]
        for string, pitch in enumerate(pitches[:4]):
            start = hit.start + (string - 1) * strum_beats
            notes.append(Note(start, 0.97 * length, pitch, 0.9 * hit.velocity))
    return Part(Role.CHORDS, program, notes)


def pad(rng: Random, score: Score, harmony: Harmony) -> Part:
    beats = bars_needed(score) * score.beats_per_bar
    changes = [beat for beat in range(beats) if harmony.degree(beat) != harmony.degree(beat - 1)]
    notes = [
        Note(start, end - start, within_octave(pitch, 55), 75)
        for start, end in zip([0, *changes], [*changes, beats], strict=True)
        for pitch in harmony.chord(start)
    ]
    return Part(Role.CHORDS, pick(rng, genres.PADS), notes)


def melody(rng: Random, score: Score, harmony: Harmony, triplets: bool) -> list[Note]:
    bars = bars_needed(score)
    quick = score.swing_beats < 1 or (score.swing == 0.5 and score.bpm < rng.uniform(70, 135))
    step_beats = 1 / 3 if triplets else 0.25 if quick else 0.5
    is_classical = score.rubato >= 0.7
    if chance(rng, 0.12 if is_classical else 0.45):
        return free_line(rng, harmony, bars * score.beats_per_bar, step_beats)
    lean = 0.0 if is_classical else pick(rng, (0.0, 0.3, 0.6))
    return tune(rng, harmony, bars, score.beats_per_bar, step_beats, lean)


def add_tunes(
    rng: Random, score: Score, harmony: Harmony, leads: tuple[int, ...], triplets: bool
) -> None:
    if chance(rng, 0.6):
        score.parts.append(Part(Role.LEAD, pick(rng, leads), melody(rng, score, harmony, triplets)))
    score.parts.append(Part(Role.VOICE, 0, melody(rng, score, harmony, triplets)))


def counterpoint(rng: Random, score: Score, genre: Genre, harmony: Harmony) -> list[Part]:
    """Independent lines, which an orchestra doubles."""
    parts = []
    for octave in (12, 0, -12)[: int(rng.integers(1, 4))]:
        notes = melody(rng, score, harmony, triplets=False)
        for shift in (octave, octave - 12)[: pick(rng, (1, 1, 2))]:
            doubled = [replace(note, pitch=note.pitch + shift) for note in notes]
            parts.append(Part(Role.LEAD, pick(rng, genre.programs), doubled))
    return parts


def add_sections(rng: Random, score: Score) -> None:
    """Players come in, drop out and change their dynamics at bar lines."""
    section_beats = score.beats_per_bar * pick(rng, (1, 2, 2, 4, 4, 8))
    spread = pick(rng, (0.0, 0.05, 0.25 if score.rubato >= 0.7 else 0.1))
    count = bars_needed(score) + 2
    levels = np.exp(rng.normal(0, spread, count))
    kept = int(rng.integers(len(score.parts)))
    for index, part in enumerate(score.parts):
        may_rest = index != kept and part.role is not Role.DRUMS and chance(rng, 0.35)
        plays = rng.random(count) > 0.4 * may_rest
        sections = [int((note.start + 0.1) // section_beats) % count for note in part.notes]
        part.notes = [
            replace(note, velocity=note.velocity * levels[section])
            for note, section in zip(part.notes, sections, strict=True)
            if plays[section]
        ]


def as_solo(rng: Random, score: Score, genre: Genre) -> list[Part]:
    """One player has the bass, one figure and the tune, and may hold the notes as a pedal does."""
    program = pick(rng, genre.programs)
    bass_part, figure, *_, top = score.parts
    ring_beats = pick(rng, (0.0, 0.0, 1.0, 2.0))
    for note in bass_part.notes + figure.notes:
        to_bar_line = score.beats_per_bar - note.start % score.beats_per_bar
        note.length = max(note.length, min(ring_beats, to_bar_line))
        note.velocity *= 0.8
    if chance(rng, 0.75):
        top.role = Role.LEAD
    return [Part(part.role, program, part.notes) for part in (bass_part, figure, top)]


def song(rng: Random) -> Score:
    genre = pick(rng, [genre for genre in GENRES.values() for _ in range(genre.share)])
    score = Score(
        rng.triangular(*genre.bpm), genre.beats_per_bar, machine=genre.machine, rubato=genre.rubato
    )
    if chance(rng, genre.swing[0]):
        score.swing = rng.uniform(0.58, 0.72 if score.bpm < 170 else 0.64)
    elif chance(rng, genre.swing[1]):
        score.swing = rng.uniform(0.54, 0.67)
        score.swing_beats = 0.5
    harmony = random_harmony(rng, score.beats_per_bar, genre.harmony)
    score.key = (harmony.tonic, harmony.minor_share)
    if genre.kicks:
        score.parts.append(drums(rng, score, genre))
    score.parts.append(bass(rng, score, genre, harmony))
    figures = pick(rng, (0, 1, 1) if genre.has_counterpoint else (1, 2, 2, 3))
    score.parts += [chords(rng, score, genre, harmony) for _ in range(figures)]
    if genre.has_counterpoint:
        score.parts += counterpoint(rng, score, genre, harmony)
    if chance(rng, 0.35):
        score.parts.append(pad(rng, score, harmony))
    triplets = len(genre.basses[0]) == 3 * score.beats_per_bar
    add_tunes(rng, score, harmony, genres.LEADS if genre.kicks else genre.programs, triplets)
    if genre.is_solo:
        score.parts = as_solo(rng, score, genre)
    elif genre.rubato >= 0.7 and chance(rng, 0.8):
        # Few such pieces are sung.
        score.parts.pop()
    add_sections(rng, score)
    return score


def practice_beat(rng: Random) -> Score:
    """Bare drums at any tempo, where only kick and snare can tell the octave; or a metronome."""
    score = Score(rng.uniform(56, 208), 4, machine=0.7, rubato=0.0, has_bars=False)
    if chance(rng, 0.15):
        click = pick(rng, (drum.KICK, drum.KICK, drum.STICK, drum.HAT, drum.SNARE, 56, 75))
        notes = struck(rhythm(rng, score, genres.FOUR, 0), click, 1)
    else:
        kicks = pick(rng, (genres.HALVES, genres.HALVES, *genres.ROCK_KICKS[:3]))
        cymbals = pick(rng, (genres.EIGHTHS, genres.EIGHTHS, genres.EIGHTHS, genres.FOUR))
        notes = struck(rhythm(rng, score, kicks, 0), drum.KICK, 1.1)
        notes += struck(rhythm(rng, score, genres.BACKBEAT, 0), drum.SNARE, 1.1)
        notes += struck(rhythm(rng, score, cymbals, 0), drum.HAT, rng.uniform(0.4, 1.2))
        if chance(rng, 0.2):
            notes += struck(
                rhythm(rng, score, genres.OFFBEATS, 0), drum.OPEN_HAT, rng.uniform(0.8, 1.3)
            )
    score.parts.append(Part(Role.DRUMS, 0, notes))
    return score
