"""Built-in parts whose rule has changed under the same name. Runs under the two rules never share a key."""

from typing import Any

# The release that changed each, and how.
_CHANGES = {
    "selSpread": ("1.2", "the preset default (selSpread) treats constraints and far values differently"),
    "cxBandit": ("1.2", "two operators of moead-frrmab (cxBandit) step toward the random parent, and no longer away"),
}

# The parts that the preset default had in 1.1, in the places of today's.
_PREDECESSORS = {"selFromBoth": "selByMerit(ends=0.2, tournament=4)", "keep_by_direction": None}


def as_before(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings that release 1.1 stored for the same config."""
    parts = {slot: str(value).partition("(")[0] for slot, value in settings.items()}
    replaced = {slot: _PREDECESSORS[part] for slot, part in parts.items() if part in _PREDECESSORS}
    return {slot: value for slot, value in (settings | replaced).items() if slot not in replaced or value}


def _used(settings: dict[str, Any]) -> set[str]:
    return {str(value).partition("(")[0].rpartition(":")[2] for value in settings.values()} & _CHANGES.keys()


def of(settings: dict[str, Any], called: set[str]) -> dict[str, str]:
    """The setting `rules`, if these settings or the parts that the user's code has `called` need one."""
    parts = sorted(_used(settings) | (called & _CHANGES.keys()))
    return {"rules": ", ".join(f"{part} of {_CHANGES[part][0]}" for part in parts)} if parts else {}


def changed_since(settings: dict[str, Any]) -> str:
    """What has changed since a run was stored with these settings; empty if nothing has."""
    changes = [] if "rules" in settings else [_CHANGES[part] for part in sorted(_used(settings))]
    return "; ".join(f"since release {release}, {what}" for release, what in changes)
