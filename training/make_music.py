"""Makes the labelled music. Usage: make_music.py FOLDER SEED"""

import sys
from functools import partial
from multiprocessing import Pool
from pathlib import Path

import numpy as np

import clips
import composer
import noises
import recordings
import soundfonts
import styles
import synths
from arrays import Array, Random, chance, log_uniform, pick
from bands import CLIP_SAMPLES, stored
from clips import Clip
from genres import HEAVY_GUITARS
from performance import Performance, doodle, perform
from score import Note, Part, Role

BATCHES = 72
SONGS_A_BATCH = 36
AMBIENCE_BATCHES = 8
AMBIENCES_A_BATCH = 36
BAND = (Role.BASS, Role.CHORDS, Role.LEAD)


def random_performance(rng: Random) -> Performance:
    kind = rng.random()
    if kind < 0.04:
        return doodle(rng)
    if kind < 0.11:
        return perform(rng, composer.practice_beat(rng))
    arranged = styles.arrangement(rng) if kind < 0.45 else None
    return perform(rng, arranged or composer.song(rng))


def parts_for(performance: Performance, *roles: Role) -> list[Part]:
    return [part for part in performance.parts if part.role in roles]


def notes_for(performance: Performance, role: Role) -> list[Note]:
    return [note for part in parts_for(performance, role) for note in part.notes]


def mixed_down(
    rng: Random, performance: Performance, drums: Array, band: Array, speech: Array
) -> Clip:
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
    stems = [
        stored(synths.in_a_room(rng, sound, wettest))
        for sound, wettest in ((drums, 0.8), (band, 1.5), (voice, 0.8))
    ]
    return Clip(np.stack(stems), performance.beats_s, performance.beats_per_bar)


def make_batch(folder: Path, seed: int, batch: int) -> None:
    path = folder / f"made-{seed}" / f"{batch:03}.clips"
    if path.exists():
        return
    rng = np.random.default_rng([seed, batch])
    speech = recordings.speech(folder)
    performances = [random_performance(rng) for _ in range(SONGS_A_BATCH)]
    drum_parts = [parts_for(performance, Role.DRUMS) for performance in performances]
    band_parts = [parts_for(performance, *BAND) for performance in performances]
    recorded = SONGS_A_BATCH // 3
    orchestra = soundfonts.ORCHESTRAS[(0, 1, 0, 2)[batch % 4]]
    sounds = soundfonts.render(rng, drum_parts[:recorded], pick(rng, soundfonts.KITS))
    sounds += soundfonts.render(rng, drum_parts[recorded:] + band_parts, orchestra)
    made = [
        mixed_down(rng, performance, sounds[index], sounds[SONGS_A_BATCH + index], speech)
        for index, performance in enumerate(performances)
    ]
    clips.save(made, path)
    print(f"made batch {batch + 1} of {BATCHES}", flush=True)


def make_ambiences(folder: Path, seed: int, batch: int) -> None:
    path = folder / f"made-{seed}" / f"ambience-{batch}.clips"
    if path.exists():
        return
    rng = np.random.default_rng([seed, BATCHES + batch])
    speech = recordings.speech(folder)
    made = []
    for _ in range(AMBIENCES_A_BATCH):
        sounds = noises.ambience(rng, speech)
        stems = [stored(synths.in_a_room(rng, sound, 1.0)) for sound in sounds]
        made.append(Clip(np.stack(stems), np.zeros(0)))
    clips.save(made, path)


def main() -> None:
    folder = Path(sys.argv[1])
    recordings.speech(folder)
    with Pool() as pool:
        for make, count in ((make_batch, BATCHES), (make_ambiences, AMBIENCE_BATCHES)):
            pool.map(partial(make, folder, int(sys.argv[2])), range(count), chunksize=1)


if __name__ == "__main__":
    main()
