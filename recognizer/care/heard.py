"""A folder of the last few utterances that were heard, for somebody to correct later."""

import json
import re
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from recognizer.audio.clip import Audio
from recognizer.care.exporting import wav_of
from recognizer.decoding.results import Result
from recognizer.errors import StoredFileError
from recognizer.files.disk import PathLike, explain, write_atomically

MOST_KEPT = 30
_OURS = re.compile(r"heard-\d{19,}\.wav")  # nothing else in the folder is ever touched


class LatelyHeard:
    """Each utterance is a WAV file, with a JSON file of what it was taken for."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)

    def create(self) -> None:
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except (OSError, ValueError) as problem:
            raise StoredFileError(f"{self.folder}: cannot be made: {explain(problem)}") from None

    def add(self, audio: Audio, result: Result) -> None:
        clips = self._clips()
        # The names keep their order even if the clock goes back.
        after = int(clips[-1].stem.removeprefix("heard-")) + 1 if clips else 0
        path = self.folder / f"heard-{max(time.time_ns(), after):019}.wav"
        facts = {"word": result.word, "confidence": result.confidence, "time": time.time()}
        write_atomically(path, wav_of(audio))
        write_atomically(path.with_suffix(".json"), json.dumps(facts).encode())
        for oldest in clips[: 1 - MOST_KEPT]:
            self.forget(oldest.stem)

    def entries(self) -> list[dict[str, Any]]:
        """The newest first. Each has an `id`, and its `audio` as the bytes of a file."""
        entries = []
        for path in reversed(self._clips()):
            with suppress(OSError, ValueError, TypeError):  # it is being added or dropped just now
                facts = json.loads(path.with_suffix(".json").read_bytes())
                entries.append(facts | {"id": path.stem, "audio": path.read_bytes()})
        return entries

    def forget(self, name: str) -> None:
        for path in self._clips():
            if path.stem == name:
                path.unlink(missing_ok=True)
                path.with_suffix(".json").unlink(missing_ok=True)

    def _clips(self) -> list[Path]:
        return sorted(path for path in self.folder.glob("*.wav") if _OURS.fullmatch(path.name))
