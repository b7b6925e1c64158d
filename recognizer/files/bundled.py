"""Finding a config: a bundled one by its name, or a user's file."""

from pathlib import Path

from recognizer.configs import FOLDER
from recognizer.errors import ConfigError
from recognizer.files.disk import PathLike


def bundled_configs(group: str) -> list[str]:
    """The names in one folder of `configs`: "adapters", "training" or "experiments"."""
    return sorted(path.stem for path in (FOLDER / group).glob("*.yaml"))


def find_config(group: str, config: PathLike) -> Path:
    names = bundled_configs(group)
    if config in names:
        return FOLDER / group / f"{config}.yaml"
    if not Path(config).exists():
        raise ConfigError(f"{config}: no such file, nor a bundled config ({', '.join(names)})")
    return Path(config)
