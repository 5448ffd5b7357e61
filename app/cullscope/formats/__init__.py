"""Mesh files: read them, and reverse chosen faces while everything else in them stays as it is."""

from cullscope.formats.dispatch import SUFFIXES, load, reverse_faces
from cullscope.formats.source import locate

__all__ = ["SUFFIXES", "load", "locate", "reverse_faces"]
