"""Songs that people wrote, from the MIDI files of two games. Their bar lines are the labels."""

import io
import struct
from functools import cache
from pathlib import Path

import mido
import numpy as np

import genres
import score as drum
from arrays import Random, chance, pick
from composer import bars_needed
from recordings import HELD_OUT_EVERY
from score import Note, Part, Role, Score

DRUM_CHANNEL = 9
# Of the notes: fewer on the beats than this, and the file's beats are not the music's.
LEAST_ON_BEATS = 0.25
LEAST_BACKBEAT = 0.5
FEWEST_SNARES = 30
SLOWEST_BPM = 56
FASTEST_BPM = 205


def parts_of(midi: mido.MidiFile) -> list[Part]:
    parts: dict[int, Part] = {}
    for track in midi.tracks:
        ticks = 0
        sounding: dict[tuple[int, int], Note] = {}
        for message in track:
            ticks += message.time
            beat = ticks / midi.ticks_per_beat
            if message.type not in ("program_change", "note_on", "note_off"):
                continue
            part = parts.setdefault(message.channel, Part(Role.CHORDS, 0, []))
            if message.type == "program_change":
                part.program = message.program
            elif message.type == "note_on" and message.velocity:
                part.notes.append(Note(beat, 0.2, message.note, message.velocity))
                sounding[message.channel, message.note] = part.notes[-1]
            elif note := sounding.pop((message.channel, message.note), None):
                note.length = beat - note.start
    for channel, part in parts.items():
        if channel == DRUM_CHANNEL:
            part.role = Role.DRUMS
        elif 32 <= part.program < 40:
            part.role = Role.BASS
    return [part for part in parts.values() if part.notes]


def music_lumps(wad: bytes) -> list[bytes]:
    count, directory = struct.unpack_from("<ii", wad, 4)
    entries = struct.iter_unpack("<ii8s", wad[directory : directory + 16 * count])
    return [wad[start : start + size] for start, size, name in entries if name.startswith(b"D_")]


def files(folder: Path) -> list[bytes]:
    found = [path.read_bytes() for path in sorted(folder.glob("packages/simutrans-data/**/*.mid"))]
    for wad in sorted(folder.glob("packages/freedoom/**/*.wad")):
        found += music_lumps(wad.read_bytes())
    return list(dict.fromkeys(found))


def counted_scale(parts: list[Part], beats_per_bar: int) -> float | None:
    """The beats that people count in a written one, which puts the snare on two and four."""
    drums = [note for part in parts if part.role is Role.DRUMS for note in part.notes]
    snares = np.array([note.start for note in drums if note.pitch in (drum.SNARE, drum.CLAP, 40)])
    if beats_per_bar == 3 or len(snares) < FEWEST_SNARES:
        return 1.0
    shares = {scale: np.mean(np.abs(snares * scale % 2 - 1) < 0.06) for scale in (1.0, 0.5, 2.0)}
    return next((scale for scale, share in shares.items() if share > LEAST_BACKBEAT), None)


def song_of(data: bytes) -> Score | None:
    """None unless the file has one metre, of three or four, and plays on its own beats."""
    try:
        midi = mido.MidiFile(file=io.BytesIO(data), clip=True)
    except mido.KeySignatureError:
        return None
    messages = [message for track in midi.tracks for message in track]
    metres = {(it.numerator, it.denominator) for it in messages if it.type == "time_signature"}
    tempi = [mido.tempo2bpm(it.tempo) for it in messages if it.type == "set_tempo"] or [120.0]
    parts = parts_of(midi)
    starts = np.array([note.start for part in parts for note in part.notes])
    if metres not in (set(), {(4, 4)}, {(3, 4)}) or max(tempi) > 1.2 * min(tempi):
        return None
    beats_per_bar = 3 if (3, 4) in metres else 4
    scale = counted_scale(parts, beats_per_bar)
    if not scale or np.mean(np.abs(starts - np.round(starts)) < 0.06) < LEAST_ON_BEATS:
        return None
    for note in (note for part in parts for note in part.notes):
        note.start *= scale
        note.length *= scale
    bpm = scale * float(np.median(tempi))
    # A bar of half the speed could start on either of two written ones.
    score = Score(bpm, beats_per_bar, parts, has_bars=scale >= 1)
    is_long = scale * starts.max() > 1.5 * beats_per_bar * bars_needed(score)
    return score if is_long and SLOWEST_BPM < bpm < FASTEST_BPM else None


@cache
def songs(folder: Path, held_out: bool) -> list[Score]:
    found = [song for data in files(folder) if (song := song_of(data))]
    return [song for index, song in enumerate(found) if (index % HELD_OUT_EVERY == 0) == held_out]


def excerpt(rng: Random, song: Score) -> Score:
    """From some bar on, at another speed and pitch, and often for other players."""
    bpm = float(np.clip(song.bpm * rng.uniform(0.85, 1.15), SLOWEST_BPM, FASTEST_BPM))
    score = Score(bpm, song.beats_per_bar, machine=0.3, has_bars=song.has_bars)
    beats = bars_needed(score) * score.beats_per_bar
    last = max(note.start for part in song.parts for note in part.notes)
    first = score.beats_per_bar * int(rng.random() * max(last - beats, 0) / score.beats_per_bar)
    shift = int(rng.integers(-4, 5))
    # With no drums, the same notes make a piece for piano or for orchestra.
    players = pick(rng, ((), (), (), (), (), (), (0, 1, 24), genres.ORCHESTRA))
    score.rubato = 0.6 if players else 0.03
    for part in song.parts:
        is_drums = part.role is Role.DRUMS
        notes = [
            Note(
                note.start - first, note.length, note.pitch + shift * (not is_drums), note.velocity
            )
            for note in part.notes
            if first <= note.start < first + beats and note.pitch >= 12
        ]
        program = part.program
        if players:
            program = pick(rng, players)
        elif part.role is Role.CHORDS and chance(rng, 0.4):
            program = pick(rng, genres.KEYS + genres.GUITARS + genres.LEADS)
        if notes and not (players and is_drums):
            score.parts.append(Part(part.role, program, notes))
    return score
