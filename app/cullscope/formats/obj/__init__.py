"""Wavefront OBJ."""

from cullscope.formats.obj.reading import read
from cullscope.formats.obj.reversing import reverse

__all__ = ["read", "reverse"]
