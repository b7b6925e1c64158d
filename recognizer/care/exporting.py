"""A voice's takes as audio files."""

import csv
import io
from pathlib import Path

from recognizer.audio.clip import Audio
from recognizer.enrolling.loading import SpeakerSource
from recognizer.errors import StoredFileError
from recognizer.files.archive import open_archive
from recognizer.files.disk import PathLike, write_atomically
from recognizer.lexicon.spelling import is_letter
from recognizer.speakers.speaker import SPEAKER_VERSION, Speaker
from recognizer.speakers.speaker_file import read_unadapted
from recognizer.speakers.take import compact

_MANIFEST = "metadata.csv"  # by this name, the folder itself reads as a corpus
_LONGEST_NAME = 40


def export_takes(speaker: SpeakerSource, folder: PathLike) -> list[Path]:
    """Write each take as a WAV file, without loss, and a manifest. No other file is replaced."""
    if not isinstance(speaker, Speaker):  # this needs no model, and must work without its own
        speaker = read_unadapted(open_archive(speaker, "speaker", SPEAKER_VERSION))
    files, table = {}, io.StringIO()
    writer = csv.writer(table)
    writer.writerow(["path", "text"])
    for number, take in enumerate(speaker.takes, 1):
        name = "".join(each if is_letter(each) else "_" for each in take.text[:_LONGEST_NAME])
        files[path := Path(folder, f"{number:03}_{name}.wav")] = wav_of(take.audio)
        writer.writerow([path.name, take.text])
    paths = list(files)
    files[Path(folder, _MANIFEST)] = table.getvalue().encode()
    for path, content in files.items():
        if path.is_file() and path.read_bytes() != content:
            raise StoredFileError(f"{path}: is another file of that name; export to a new folder")
    for path, content in files.items():
        write_atomically(path, content)
    return paths


def wav_of(audio: Audio) -> bytes:
    from scipy.io import wavfile  # libsndfile would stamp the time into a file of floats

    wavfile.write(file := io.BytesIO(), audio.rate, compact(audio.samples))
    return file.getvalue()
