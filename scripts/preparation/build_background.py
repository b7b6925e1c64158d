"""Make data/background.spectra, the speech and sounds against which taught words are judged.

It takes about a second from each of some clips of the training sets, and keeps their power spectra.
"""

import argparse
from pathlib import Path

import numpy as np

from recognizer.adaptation import background
from recognizer.audio.reading import read_audio
from recognizer.files.archive import archive_bytes
from recognizer.files.manifest import read_recordings
from recognizer.hmm.model_file import load_model

# Each set's clips, and the frames of each. Running speech comes first.
TALK = {"librispeech": (20, 120), "learners-train": (16, 120)}
OTHERS = {
    "words-train": (16, 100),
    "commands-train": (8, 100),
    "more-commands-train": (8, 100),
    "sounds-train": (24, 60),
}
DEEPEST_DB = 80


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", nargs="?", type=Path, default=Path("../shared/speech"))
    speech = parser.parse_args().speech
    front_end, random, clips = load_model(None).front_end, np.random.default_rng(0), []
    for name, (count, frames) in (TALK | OTHERS).items():
        if (manifest := speech / name / "train.tsv").exists():
            sources = [each.source for each in read_recordings(manifest)]
        else:
            sources = sorted((speech / name).glob("*.opus"))
        for number in random.choice(len(sources), count, replace=False):
            power = front_end.power_spectrum(read_audio(sources[number]))
            if len(power) > frames:
                loudness = np.convolve(power.sum(axis=1) ** 0.3, np.hanning(frames), "valid")
                power = power[loudness.argmax() :][:frames]
            power = power[front_end.trim_silence(front_end.features_of_power(power))]
            decibels = np.minimum(-10 * np.log10(power / power.max() + 1e-30), DEEPEST_DB)
            clips.append(np.round(decibels / background.STEP_DB).astype(np.uint8))
    header = {
        "bin_hz": front_end.settings.rate / front_end.settings.fft_size,
        "frames": [len(clip) for clip in clips],
        "talk": sum(count for count, _ in TALK.values()),
    }
    arrays = {"steps": np.vstack(clips)}
    content = archive_bytes(background.KIND, background.VERSION, header, arrays, compress=True)
    background.PATH.write_bytes(content)


if __name__ == "__main__":
    main()
