"""Everyday wordings that Home Assistant's templates lack, though its looser matcher takes them.

Without them, "set the kitchen lights to green" would pass for some other command.
"""

from typing import Any

from home_assistant_intents import get_intents

_PERCENT = "to {brightness} percent"
_LIGHTS = {"domain": "light"}
_FOR_ANY_PLACE = (
    "<set> [all] [<the>] PLACE <light> [to] {color}",
    "(set|change) [<the>] PLACE <light> color to {color}",
    "(set|change) [the] color of [<the>] PLACE <light> to {color}",
    f"(<set>|dim) [<the>] PLACE <light> [brightness] {_PERCENT}",
    f"<set> [the] brightness of [<the>] PLACE <light> {_PERCENT}",
)


def english_intents() -> dict[str, Any]:
    """Home Assistant's templates, and after them ours."""
    intents = get_intents("en") or {}
    for intent, block in more_blocks():
        intents["intents"].setdefault(intent, {"data": []})["data"].append(block)
    return intents


def more_blocks() -> list[tuple[str, dict[str, Any]]]:
    """Each with its intent."""
    lights = [x.replace("PLACE", place) for x in _FOR_ANY_PLACE for place in ("{area}", "{floor}")]
    lights += [
        "(set|change) [the] color in [<the>] {area} to {color}",
        f"<set> [the] brightness of [<the>] <light> in [<the>] {{area}} {_PERCENT}",
        "(set|change) [the] [light] color to {color}",
        f"<set> [[the] brightness of] [<the>] lights {_PERCENT}",
    ]
    player = {"requires_context": {"domain": "media_player"}}
    return [
        ("HassLightSet", {"sentences": lights, "slots": _LIGHTS}),
        ("HassMediaNext", {"sentences": ["next song on [<the>] {name}"], **player}),
        ("HassGetCurrentDate", {"sentences": ["what day is it"]}),
    ]
