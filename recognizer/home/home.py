"""Where a house comes from: a file, or a Home Assistant that is asked again and again."""

import logging
import threading
import time
from collections.abc import Hashable
from pathlib import Path

from recognizer.errors import IsowordError
from recognizer.files.cache import cache_folder
from recognizer.files.disk import PathLike, version_of, write_atomically
from recognizer.files.identity import digest
from recognizer.home.client import HomeAway, checked_url, fetch_house
from recognizer.home.house import House, house_as_yaml, read_house

logger = logging.getLogger(__name__)

_SECONDS_APART = 10.0
_SECONDS_AFTER_A_REFUSAL = 600.0  # Home Assistant bans an address that keeps failing to log in


def is_url(place: object) -> bool:
    return isinstance(place, str) and "://" in place


def home_at(place: PathLike) -> "Home":
    return _LiveHome(checked_url(str(place))) if is_url(place) else Home(place)


class Home:
    def __init__(self, place: PathLike) -> None:
        self.place = place

    def __repr__(self) -> str:
        return str(self.place)

    def house(self) -> House:
        return read_house(self.place)

    def version(self) -> Hashable:
        """Changes whenever the house does. None while its file is not there."""
        return version_of(self.place)


class _LiveHome(Home):
    """The last house is kept on the disk, for when Home Assistant is away."""

    def __init__(self, url: str) -> None:
        super().__init__(url)
        self._house: House | None = None
        self._is_followed, self._problem = False, ""

    def house(self) -> House:
        if self._house is None:
            try:
                self._house = self._fetch()
            except HomeAway as problem:
                if not self._kept.is_file():
                    raise
                self._house = read_house(self._kept)
                self._report(problem)
        return self._house

    def version(self) -> Hashable:
        """The first call starts a thread that asks for changes."""
        house = self.house()
        if not self._is_followed:
            self._is_followed = True
            threading.Thread(target=self._follow, daemon=True).start()
        return house

    def _follow(self) -> None:
        while True:
            time.sleep(_SECONDS_APART)
            try:
                self._house = self._fetch()
            except IsowordError as problem:
                self._report(problem)
                if not isinstance(problem, HomeAway):
                    time.sleep(_SECONDS_AFTER_A_REFUSAL)

    def _fetch(self) -> House:
        house = fetch_house(str(self.place))
        if self._problem:
            logger.info("%s: answers again", self)
        self._problem = ""
        if house != self._house:
            try:
                write_atomically(self._kept, house_as_yaml(house).encode())
            except IsowordError as problem:
                logger.warning("%s; a restart will need Home Assistant", problem)
        return house

    def _report(self, problem: IsowordError) -> None:
        if str(problem) != self._problem:
            logger.warning("%s; going on with its last known names", problem)
        self._problem = str(problem)

    @property
    def _kept(self) -> Path:
        return cache_folder() / f"house-{digest(self.place)}.yaml"
