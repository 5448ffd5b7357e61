"""Writing files so that a full disk or a kill leaves what was there before."""

import itertools
import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from cullscope.errors import CullscopeError


def write_atomically(contents: Mapping[Path, bytes]) -> None:
    """Write every file under a temporary name, and rename them, in order, only once all are on disk.

    Folders below that of the last file are made as needed: a model's companions keep their relative paths.
    """
    made: list[Path] = []
    staged: list[tuple[Path, Path]] = []
    path = Path()
    try:
        for path, data in contents.items():
            _make_folders(path.parent, next(reversed(list(contents))).parent, made)
            # Write through a link, as an editor would, instead of replacing the link.
            target = Path(os.path.realpath(path))
            _refuse_unreplaceable(target)
            temporary = target.with_name(f".cullscope-{secrets.token_hex(6)}.tmp")
            with temporary.open("xb") as file:
                staged.append((temporary, target))
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
        for temporary, path in staged:
            temporary.replace(path)
        made.clear()
    except OSError as error:
        raise CullscopeError(f"{path}: cannot write: {error.strerror or error}") from error
    finally:
        for temporary, _ in staged:
            temporary.unlink(missing_ok=True)
        for folder in reversed(made):
            with suppress(OSError):
                folder.rmdir()


def _make_folders(folder: Path, root: Path, made: list[Path]) -> None:
    if root in folder.parents and not folder.exists():
        _make_folders(folder.parent, root, made)
        folder.mkdir()
        made.append(folder)


def unused_path(stem: str, suffix: str) -> Path:
    """In the current folder, for a file that nobody named and that must therefore replace nothing."""
    names = (f"{stem}-{number}{suffix}" if number > 1 else stem + suffix for number in itertools.count(1))
    return Path(next(name for name in names if not os.path.lexists(name)))


def _refuse_unreplaceable(target: Path) -> None:
    """A rename would replace even a device or a write-protected file."""
    if not target.exists():
        return
    if not target.is_file():
        raise OSError("it is a directory" if target.is_dir() else "it is not a regular file")
    if not os.access(target, os.W_OK):
        raise OSError("it is write-protected")
