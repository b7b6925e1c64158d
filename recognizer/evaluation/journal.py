"""The outcomes so far, one JSON line each, from which a killed sweep resumes."""

import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from recognizer.evaluation.trial import Outcome

_BY_CLIP = [name for name, default in vars(Outcome()).items() if default == ()]


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.outcomes: dict[str, Outcome] = {}
        for line in path.read_bytes().splitlines() if path.exists() else ():
            with suppress(ValueError, TypeError, KeyError):  # cut short by a kill: it is run again
                key, fields = json.loads(line)
                by_clip = {name: tuple(fields[name]) for name in _BY_CLIP}
                self.outcomes[key] = Outcome(**fields | by_clip)

    def record(self, key: str, outcome: Outcome) -> None:
        self.outcomes[key] = outcome
        if not outcome.failure:  # a failure's cause may be mended by the next time
            with self.path.open("a", encoding="utf-8") as file:
                # The line break comes first, so a line that was cut short spoils no other.
                file.write("\n" + json.dumps([key, asdict(outcome)]))
