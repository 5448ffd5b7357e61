"""How long-running work says how far it is, without knowing who listens."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the share of the work that is done, from 0 to 1."""


def ignore_progress(done: float) -> None:
    """The listener for callers who do not care."""
