"""What a URI may stand for: data of its own, or a file in or below the model's folder."""

import base64
import os
import re
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes

from cullscope.errors import MeshError

# A drive letter looks like a scheme too.
_NOT_RELATIVE = re.compile(r"[a-z][a-z0-9+.-]*:|/", re.IGNORECASE)


def is_data(uri: str) -> bool:
    return uri[:5].lower() == "data:"


def data_of(uri: str) -> bytes:
    media_type, _, payload = uri.partition(",")
    try:
        content = unquote_to_bytes(payload)
        if media_type.lower().endswith(";base64"):
            digits = b"".join(content.split()).rstrip(b"=")
            return base64.b64decode(digits + b"=" * (-len(digits) % 4), validate=True)
    except ValueError:
        raise MeshError("its data URI is not valid base64") from None
    return content


def with_data(uri: str, data: bytes) -> str:
    media_type = uri.partition(",")[0]
    if not media_type.lower().endswith(";base64"):
        media_type += ";base64"
    return f"{media_type},{base64.b64encode(data).decode()}"


def relative_path(uri: str) -> Path | None:
    """None for a network address, an absolute path, or what no file can be called."""
    path = unquote(uri).replace("\\", "/")
    try:
        usable = b"\0" not in os.fsencode(path)
    except UnicodeEncodeError:
        usable = False
    if not usable or _NOT_RELATIVE.match(path):
        return None
    return Path(os.path.normpath(path))


def is_inside(model: Path, relative: Path) -> bool:
    """Also after following links. If the model is itself a link, its target's folder counts as well."""
    target = real(model.parent / relative)
    folders = (real(model.parent), real(model).parent)
    return ".." not in relative.parts and any(map(target.is_relative_to, folders))


def file_of(model: Path, uri: str) -> Path:
    relative = relative_path(uri)
    if relative is None or not is_inside(model, relative):
        raise MeshError(f"'{uri[:200]}' is not read: only files in or below the model's folder are")
    return model.parent / relative


def real(path: Path) -> Path:
    """Unlike `Path.resolve`, this does not raise on a loop of links."""
    return Path(os.path.realpath(path))
