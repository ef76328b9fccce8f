"""Makes the labelled music. Usage: make_music.py FOLDER SEED"""

import sys
from dataclasses import dataclass
from functools import cache, partial
from multiprocessing import Pool
from pathlib import Path

import numpy as np

import beatnet
import chroma
import clips
import composer
import midi_songs
import noises
import recordings
import rooms
import soundfonts
import styles
import synths
from arrays import Array, Random, chance, log_uniform, normalised, pick
from bands import CLIP_S, CLIP_SAMPLES
from clips import Clip, KeyClip, Passage, Recording, stems_of
from genres import HEAVY_GUITARS
from performance import Performance, doodle, perform
from score import Note, Part, Role, Score

BATCHES = 120
SONGS_A_BATCH = 36
AMBIENCE_BATCHES = 12
AMBIENCES_A_BATCH = 36
PASSAGE_SAMPLES = 3 * CLIP_SAMPLES
MOST_PASSAGES = 5
ROOMS_A_PASSAGE = 2
BAND = (Role.BASS, Role.CHORDS, Role.LEAD)


@dataclass
class Song:
    performance: Performance
    # Drums, band and voice, each at unit power or silent.
    stems: list[Array]


def balance(rng: Random) -> Array:
    """The gains of the three stems in a mix."""
    gains = 10 ** (rng.normal((-3, 0, -2), (4, 1, 4)) / 20)
    gains[2] *= chance(rng, 0.7)
    return np.asarray(gains, np.float32)


def mixed(gains: Array, stems: list[Array]) -> Array:
    return normalised(gains @ np.stack(stems))


def random_performance(rng: Random, written: list[Score]) -> Performance:
    kind = rng.random()
    if kind < 0.03:
        return doodle(rng)
    if kind < 0.08:
        return perform(rng, composer.practice_beat(rng))
    if kind < 0.22:
        return perform(rng, midi_songs.excerpt(rng, pick(rng, written)))
    arranged = styles.arrangement(rng) if kind < 0.5 else None
    return perform(rng, arranged or composer.song(rng))


def parts_for(performance: Performance, *roles: Role) -> list[Part]:
    return [part for part in performance.parts if part.role in roles]


def notes_for(performance: Performance, role: Role) -> list[Note]:
    return [note for part in parts_for(performance, role) for note in part.notes]


def produced(
    rng: Random, performance: Performance, drums: Array, band: Array, speech: Array
) -> Song:
    if performance.machine and chance(rng, 0.55):
        drums = synths.drum_machine(rng, notes_for(performance, Role.DRUMS))
    if chance(rng, 0.4):
        drums = synths.overdriven(drums, log_uniform(rng, 0.1, 1.0))
    heavy = any(part.program in HEAVY_GUITARS for part in parts_for(performance, Role.CHORDS))
    if chance(rng, 0.6 if heavy else 0.15):
        band = synths.overdriven(band, log_uniform(rng, 0.4, 4.0 if heavy else 1.0))
    voice = np.zeros(CLIP_SAMPLES)
    if tune := notes_for(performance, Role.VOICE):
        voice = synths.sing(rng, tune) if chance(rng, 0.6) else synths.rap(rng, tune, speech)
    sounds = ((drums, 0.8), (band, 1.5), (voice, 0.8))
    return Song(performance, [synths.with_reverb(rng, *sound) for sound in sounds])


def songs(rng: Random, batch: int, speech: Array, written: list[Score]) -> list[Song]:
    performances = [random_performance(rng, written) for _ in range(SONGS_A_BATCH)]
    drum_parts = [parts_for(performance, Role.DRUMS) for performance in performances]
    band_parts = [parts_for(performance, *BAND) for performance in performances]
    recorded = SONGS_A_BATCH // 3
    orchestra = soundfonts.ORCHESTRAS[(0, 1, 0, 2)[batch % 4]]
    sounds = soundfonts.render(rng, drum_parts[:recorded], pick(rng, soundfonts.KITS))
    sounds += soundfonts.render(rng, drum_parts[recorded:] + band_parts, orchestra)
    return [
        produced(rng, performance, sounds[index], sounds[SONGS_A_BATCH + index], speech)
        for index, performance in enumerate(performances)
    ]


def in_room(rng: Random, stems: list[Array]) -> list[Array]:
    response = rooms.response_by_phone(rng)
    return [rooms.reverberated(stem, response) for stem in stems]


def key_clips(
    rng: Random, sound: Array, key: tuple[int, float] | None, talk: Array
) -> list[KeyClip]:
    heard = (sound, rooms.heard_by_phone(rng, sound, talk))
    return [KeyClip(chroma.frames(each), key) for each in heard]


def make_batch(folder: Path, seed: int, batch: int) -> None:
    path = folder / f"made-{seed}" / f"{batch:03}.clips"
    if path.exists():
        return
    rng = np.random.default_rng([seed, batch])
    speech = recordings.speech(folder)
    talk = rooms.babble(rng, speech)
    made = []
    keyed = []
    for song in songs(rng, batch, speech, midi_songs.songs(folder, held_out=False)):
        played = song.performance
        if not (song.stems[0].any() or song.stems[1].any()):
            continue
        distant = in_room(rng, song.stems)
        made.append(
            Clip(stems_of(song.stems), [stems_of(distant)], played.beats_s, played.beats_per_bar)
        )
        if played.key and song.stems[1].any():
            by_phone = rooms.with_talk(rng, mixed(balance(rng), distant), talk)
            for sound in (mixed(balance(rng), song.stems), by_phone):
                keyed.append(KeyClip(chroma.frames(sound), played.key))
        if song.stems[0].any() and chance(rng, 0.15):
            keyed += key_clips(rng, song.stems[0], None, talk)
    clips.save(keyed, path.with_suffix(".keys"))
    clips.save(made, path)
    print(f"made batch {batch + 1} of {BATCHES}", flush=True)


def held_notes(rng: Random, count: int) -> list[Array]:
    """One pitch on one instrument, held or played again and again, as when tuning."""
    parts = []
    for _ in range(count):
        length_s = log_uniform(rng, 0.7, CLIP_S)
        pitch = int(rng.integers(28, 90))
        notes = [
            Note(start_s, 0.95 * length_s, pitch, 90)
            for start_s in np.arange(0.01, CLIP_S - 0.1, length_s)
        ]
        parts.append([Part(Role.LEAD, int(rng.integers(84)), notes)])
    return soundfonts.render(rng, parts, soundfonts.ORCHESTRAS[0])


def make_ambiences(folder: Path, seed: int, batch: int) -> None:
    path = folder / f"made-{seed}" / f"ambience-{batch}.clips"
    if path.exists():
        return
    rng = np.random.default_rng([seed, BATCHES + batch])
    speech = recordings.speech(folder)
    talk = rooms.babble(rng, speech)
    made = []
    keyless = held_notes(rng, AMBIENCES_A_BATCH // 2)
    for _ in range(AMBIENCES_A_BATCH):
        stems = [synths.with_reverb(rng, sound, 1.0) for sound in noises.ambience(rng, speech)]
        made.append(Clip(stems_of(stems), [stems_of(in_room(rng, stems))], np.zeros(0)))
        keyless.append(pick(rng, stems) + 0.3 * rng.random() * pick(rng, stems))
    keyed = [clip for sound in keyless for clip in key_clips(rng, normalised(sound), None, talk)]
    clips.save(keyed, path.with_suffix(".keys"))
    babble = [stems_of([rooms.babble(rng, speech)]) for _ in range(6)]
    clips.save(babble, path.with_suffix(".babble"))
    clips.save(made, path)


def passage_sounds(track: Path) -> list[Array]:
    """Its first minutes. A last one that is mostly there starts early."""
    sound = recordings.decoded(str(track), "-t", str(MOST_PASSAGES * 3 * CLIP_S))
    last = len(sound) - PASSAGE_SAMPLES
    starts = range(0, len(sound) - PASSAGE_SAMPLES // 2 if last >= 0 else 0, PASSAGE_SAMPLES)
    return [normalised(sound[min(start, last) :][:PASSAGE_SAMPLES]) for start in starts]


def passage_of(folder: Path, sound: Array, distant: list[Array], by_phone: list[Array]) -> Passage:
    return Passage(
        stems_of([sound]),
        [stems_of([each]) for each in distant],
        beatnet.activations(folder, sound),
        [chroma.frames(each) for each in (sound, *by_phone)],
    )


@cache
def talks(folder: Path, seed: int) -> list[Array]:
    rng = np.random.default_rng(seed)
    return [rooms.babble(rng, recordings.speech(folder)) for _ in range(12)]


def make_recording(folder: Path, seed: int, numbered: tuple[int, Path]) -> None:
    number, track = numbered
    path = folder / f"made-{seed}" / f"{number:03}.recording"
    if path.exists():
        return
    rng = np.random.default_rng([seed, BATCHES + AMBIENCE_BATCHES + number])
    passages = []
    for sound in passage_sounds(track):
        distant = [in_room(rng, [sound])[0] for _ in range(ROOMS_A_PASSAGE)]
        by_phone = [rooms.with_talk(rng, each, pick(rng, talks(folder, seed))) for each in distant]
        passages.append(passage_of(folder, sound, distant, by_phone))
    clips.save([Recording(passages)], path)


def main() -> None:
    folder = Path(sys.argv[1])
    seed = int(sys.argv[2])
    # Once, for all the workers.
    recordings.speech(folder)
    midi_songs.songs(folder, held_out=False)
    with Pool() as pool:
        tracks = enumerate(recordings.tracks(folder, held_out=False))
        pool.map(partial(make_recording, folder, seed), tracks, chunksize=1)
        for make, count in ((make_ambiences, AMBIENCE_BATCHES), (make_batch, BATCHES)):
            pool.map(partial(make, folder, seed), range(count), chunksize=1)


if __name__ == "__main__":
    main()
