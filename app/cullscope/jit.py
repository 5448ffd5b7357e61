"""The one way in which loops are compiled. Importing this imports Numba, so import it late."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[_Function], _Function]:
    """Compile on first call, release the GIL, and cache on disk where some folder is writable."""
    options = {"nogil": True, "error_model": "numpy", **options}

    def decorate(function: _Function) -> _Function:
        try:
            return cast(_Function, numba.njit(cache=True, **options)(function))
        except RuntimeError:  # Numba found no folder for its cache: a read-only install and home.
            return cast(_Function, numba.njit(**options)(function))

    return decorate
