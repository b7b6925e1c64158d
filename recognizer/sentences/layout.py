"""Home Assistant's layout of a file for each intent and combination of slots.

intents.yaml                          may name groups of domains
sentences/LANGUAGE/INTENT/NAME.yaml   has a top-level `data`
lists/, lists/LANGUAGE/, rules/LANGUAGE/
"""

from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from recognizer.errors import TextFileError
from recognizer.files.disk import version_of
from recognizer.files.settings import read_yaml

_SUFFIXES = (".yaml", ".yml")


def yaml_files_in(folder: Path, pattern: str = "**/*") -> list[Path]:
    """By name, without hidden ones."""
    return [
        path
        for path in sorted(folder.glob(pattern))
        if path.suffix.lower() in _SUFFIXES
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]


def files_in_layout(source: Path) -> list[Path]:
    """For the layout's folder or any part of its sentences: those, with their lists and rules.

    None at all for any other path.
    """
    path = source.absolute()
    root = next((each for each in [path, *path.parents][:5] if _is_root(each)), None)
    if root is None or not path.exists():
        return []
    if path in (root, root / "sentences"):
        path = _language_in(root / "sentences")
    if not path.is_relative_to(root / "sentences"):
        return []
    language = path.relative_to(root / "sentences").parts[0]
    own = yaml_files_in(path) if path.is_dir() else [path]
    shared = ["lists", *(f"{kind}/{language}" for kind in ("lists", "rules", "sentences"))]
    found = own + [file for name in shared for file in yaml_files_in(root / name, "*")]
    here = Path.cwd()  # messages keep to short paths
    return [each.relative_to(here) if each.is_relative_to(here) else each for each in found]


def in_older_layout(content: dict[str, Any], path: Path) -> dict[str, Any]:
    """A file with a top-level `data`, as one with `intents`. Its folder names its intent."""
    if "data" not in content or "intents" in content:
        return content
    intent = {"data": content["data"]}
    return content | {"intents": {path.absolute().parent.name: intent}}


def apply_domains(block: dict[str, Any], path: Path, where: str) -> None:
    """`name_domains` becomes a required context, and `inferred_domain` a fixed slot."""
    if (inferred := block.get("inferred_domain")) is not None:
        if not isinstance(inferred, str):
            raise TextFileError(f"{where}: inferred_domain must be one domain, such as light")
        block["slots"].setdefault("domain", inferred)
    if (domains := block.get("name_domains")) is not None:
        if isinstance(domains, str):
            domains = _groups_for(path.absolute()).get(domains)
        if not (isinstance(domains, list) and all(isinstance(each, str) for each in domains)):
            raise TextFileError(
                f"{where}: name_domains must list domains, or name a group of intents.yaml"
            )
        block["requires_context"]["domain"] = domains


def _is_root(folder: Path) -> bool:
    """Files of the older layout may lie as deep, but have no lists or rules beside them."""
    has_more = any((folder / name).exists() for name in ("lists", "rules", "intents.yaml"))
    return has_more and next(folder.glob("sentences/*/*/*.y*ml"), None) is not None


def _language_in(sentences: Path) -> Path:
    languages = [each for each in sentences.glob("[!.]*") if each.is_dir()]
    if len(languages) > 1 and sentences / "en" not in languages:
        raise TextFileError(f"{sentences}: has several languages; give the folder of one")
    return languages[0] if len(languages) == 1 else sentences / "en"


def _groups_for(path: Path) -> dict[str, Any]:
    """The groups of domains that this file may name: the layout's own, or else the package's."""
    own = path.parents[min(3, len(path.parents) - 1)] / "intents.yaml"
    groups = _read_once(own, version) if (version := version_of(own)) else _published()
    for key in path.parent.name, "slot_combinations", path.stem, "name_domain_groups":
        groups = groups.get(key) if isinstance(groups, dict) else None
    return groups if isinstance(groups, dict) else {}


@lru_cache(1)
def _read_once(path: Path, version: object) -> Any:
    return read_yaml(path)


@cache
def _published() -> Any:
    from home_assistant_intents import get_intent_info

    return get_intent_info()
