"""The house that Assist sees, put together from Home Assistant's registries."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from recognizer.home.house import House, Named

Ask = Callable[..., Any]  # from a command of the WebSocket API, and its fields, to its result
_Row = dict[str, Any]


def house_of(ask: Ask) -> House:
    ask("conversation/prepare")  # a new entity is exposed by default only once Assist has looked
    settings = ask("homeassistant/expose_entity/list")["exposed_entities"]
    states = {
        state["entity_id"]: state["attributes"]
        for state in ask("get_states")
        if settings.get(state["entity_id"], {}).get("conversation")
    }
    entries = ask("config/entity_registry/get_entries", entity_ids=list(states))
    devices = {row["id"]: row for row in ask("config/device_registry/list")}
    areas = {row["area_id"]: row for row in ask("config/area_registry/list")}
    floors = {row["floor_id"]: row for row in ask("config/floor_registry/list")}
    # Newer versions list an entity's own name among its aliases, as null, if it is to be used.
    lists_own_name = any(None in entry["aliases"] for entry in entries.values() if entry)

    def entity(entity_id: str) -> Named | None:
        (domain, _, own_id), entry = entity_id.partition("."), entries.get(entity_id) or {}
        owners = list(_with_devices(entry, devices))
        own = _full_name(owners) or states[entity_id].get("friendly_name")
        aliases = entry.get("aliases", []) if entry and lists_own_name else [None]
        names = [alias or own or own_id.replace("_", " ") for alias in aliases]
        area = areas.get(next(filter(None, (each.get("area_id") for each in owners)), None), {})
        kind = {"domain": domain, "device_class": states[entity_id].get("device_class") or ""}
        return _named([*names, *entry.get("aliases", ())], area=area.get("name", ""), **kind)

    def place(row: _Row, floor: str = "") -> Named | None:
        return _named([row["name"], *sorted(row["aliases"])], floor=floor)

    floor_names = {key: row["name"] for key, row in floors.items()}
    return House(
        _in_order(map(place, floors.values())),
        _in_order(place(row, floor_names.get(row["floor_id"], "")) for row in areas.values()),
        _in_order(map(entity, states)),
        tuple(sorted(set(ask("conversation/sentences/list")["trigger_sentences"]))),
    )


def _with_devices(entry: _Row, devices: dict[str, _Row]) -> Iterator[_Row]:
    """An entity, its device, and that one's parent, as far as there are any."""
    device = devices.get(entry.get("device_id", ""), {})
    return filter(None, [entry, device, devices.get(device.get("parent_device_id", ""))])


def _full_name(owners: list[_Row]) -> str:
    """Each part says whether its owner's name goes before its own. Older versions do not."""
    parts: list[str] = []
    for each in owners if owners and "next_name_part" in owners[0] else ():
        parts.insert(0, each.get("name_by_user") or each["name"] or each.get("original_name") or "")
        if each["next_name_part"] not in ("device", "parent_device"):
            break
    return " ".join(filter(None, parts))


def _named(names: list[Any], **fields: str) -> Named | None:
    texts = [*dict.fromkeys(text for name in names if name and (text := str(name).strip()))]
    return Named(texts[0], tuple(texts[1:]), **fields) if texts else None


def _in_order(named: Iterable[Named | None]) -> tuple[Named, ...]:
    """So that a house that has not changed compares equal."""
    return tuple(sorted(filter(None, named), key=repr))
