"""Brings JSON text up to date with a changed value, and keeps the spelling of all that did not change."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from cullscope.formats.gltf.document import DECODER

_GAP = re.compile(r"[ \t\r\n,:]*")


@dataclass(frozen=True)
class _Member:
    indent: str
    """The white space before it."""
    start: int
    end: int
    value: Any


def patched(text: str, start: int, value: Any) -> str:
    """The value at `start` becomes `value`. Members and items may have been changed or appended."""
    old, end = DECODER.raw_decode(text, start)
    pieces, done = [], 0
    for first, last, written in sorted(_changes(text, _Member("", start, end, old), value)):
        pieces += [text[done:first], written]
        done = last
    return "".join([*pieces, text[done:]])


def _changes(text: str, old: _Member, new: Any) -> Iterator[tuple[int, int, str]]:
    if old.value is new or old.value == new:
        return
    if not (old.value and isinstance(new, dict | list) and type(new) is type(old.value)):
        yield old.start, old.end, _compact(new)
        return
    members = _members(text, old)
    last = max(members.values(), key=lambda member: member.end)
    added = ""
    for key, item in new.items() if isinstance(new, dict) else enumerate(new):
        if key in members:
            yield from _changes(text, members[key], item)
        else:
            label = f"{_compact(key)}:{' ' * bool(last.indent)}" if isinstance(new, dict) else ""
            added += f",{last.indent}{label}{_compact(item)}"
    if added:
        yield last.end, last.end, added


def _members(text: str, container: _Member) -> dict[str | int, _Member]:
    members: dict[str | int, _Member] = {}
    end = container.start + 1
    while (start := _after_gap(text, end)) < container.end - 1:
        indent, key = text[end:start].rpartition(",")[2], len(members)
        if isinstance(container.value, dict):
            key, end = DECODER.raw_decode(text, start)
            start = _after_gap(text, end)
        value, end = DECODER.raw_decode(text, start)
        members[key] = _Member(indent, start, end, value)
    return members


def _after_gap(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))
