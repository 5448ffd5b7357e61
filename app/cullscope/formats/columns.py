"""Arrays that are gathered a block at a time."""

from collections import defaultdict

import numpy as np


class Columns:
    def __init__(self) -> None:
        self._pieces: dict[str, list[np.ndarray]] = defaultdict(list)

    def add(self, **pieces: np.ndarray) -> None:
        for name, piece in pieces.items():
            self._pieces[name].append(piece)

    def take(self, name: str) -> np.ndarray:
        """Only once, so that the pieces are freed."""
        pieces = self._pieces.pop(name)
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
