"""Rebuild data/demo/ from Allison Smith's recordings in two Debian packages.

apt-get download asterisk-core-sounds-en asterisk-core-sounds-en-g722
for package in asterisk-core-sounds-en*.deb; do dpkg-deb -x "$package" unpacked; done
python scripts/preparation/make_demo_recordings.py unpacked
"""

import argparse
import gzip
import re
import string
from pathlib import Path

import av
import numpy as np
import soundfile

DEMO = Path(__file__).resolve().parents[2] / "data" / "demo"
SOUNDS = "usr/share/asterisk/sounds/en_US_f_Allison"
TRANSCRIPT = "usr/share/doc/asterisk-core-sounds-en/core-sounds-en.txt.gz"
RATE = 16000
LONGEST_SECONDS = 1.5

ENROLL = """
    november whiskey charlie thursday foxtrot june bravo delta yankee march
    quebec zulu friday sierra victor papa hotel july tango uniform
"""
TEST = f"""
    zero one two three four five six seven eight nine {" ".join(string.ascii_lowercase)}
    hello goodbye pause no last plus minus star today tomorrow
"""


def recordings_by_word(root: Path) -> dict[str, Path]:
    """The first recording of each word for which the package's transcript has that word alone."""
    recordings: dict[str, Path] = {}
    transcript = gzip.decompress((root / TRANSCRIPT).read_bytes()).decode(errors="replace")
    for name, word in re.findall(r"^(\S+): +([A-Za-z]+)[.!]?(?: \[.*\])?\s*$", transcript, re.M):
        recordings.setdefault(word.lower(), root / SOUNDS / f"{name}.g722")
    return recordings


def decode(path: Path) -> np.ndarray:
    """int16 samples from raw G.722, which has no header to tell its format."""
    with av.open(str(path), format="g722") as container:
        return np.concatenate([frame.to_ndarray()[0] for frame in container.decode(audio=0)])


def write_set(name: str, words: list[str], recordings: dict[str, Path]) -> None:
    (DEMO / name).mkdir(parents=True, exist_ok=True)
    for word in words:
        samples = decode(recordings[word])
        if len(samples) > LONGEST_SECONDS * RATE:
            raise SystemExit(f"{recordings[word]} holds more than the word {word!r}")
        soundfile.write(DEMO / name / f"{word}.flac", samples, RATE, compression_level=1.0)
    rows = "".join(f"{name}/{word}.flac\tallison\t{word}\n" for word in words)
    (DEMO / f"{name}.tsv").write_text(f"path\tspeaker\ttext\n{rows}", newline="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, help="the folder into which the packages were unpacked")
    recordings = recordings_by_word(parser.parse_args().root)
    write_set("enroll", ENROLL.split(), recordings)
    write_set("test", TEST.split(), recordings)
    (DEMO / "words.txt").write_text("".join(f"{word}\n" for word in TEST.split()), newline="\n")


if __name__ == "__main__":
    main()
