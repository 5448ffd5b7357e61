"""`cullscope fix`: repair the winding and change nothing else."""

import argparse
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from cullscope.atomic import write_atomically
from cullscope.cli.output import FINE, print_json, print_line, progress_bar
from cullscope.errors import CullscopeError
from cullscope.resources import GALLERY, bundled_path
from cullscope.text import counted, percent

if TYPE_CHECKING:
    from cullscope.analysis.orient import Orientation

EXAMPLE = """cullscope fix flipped -o mended.obj
cullscope fix model.obj --dry-run
cullscope fix model.obj --in-place"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("mesh", metavar="MESH", help="an OBJ, STL, PLY, OFF, glTF or GLB file")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-o", "--output", type=Path, metavar="OUT", help="the file to write, in MESH's format")
    where.add_argument("--in-place", action="store_true", help="replace MESH")
    parser.add_argument("--dry-run", action="store_true", help="say what would change, and write nothing")
    parser.add_argument("--force", action="store_true", help="replace OUT and its buffers if they exist")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    if not (arguments.output or arguments.in_place or arguments.dry_run):
        raise CullscopeError("say where to write with -o OUT or --in-place, or use --dry-run")

    from cullscope.analysis.orient import orient
    from cullscope.analysis.winding.grouping import distinct
    from cullscope.formats import load, locate, reverse_faces

    source = locate(arguments.mesh)
    if arguments.in_place and source.resolve() in map(bundled_path, GALLERY):
        raise CullscopeError(f"{arguments.mesh}: a bundled mesh cannot be changed in place; use -o OUT")
    if arguments.output and os.path.isdir(arguments.output):  # noqa: PTH112 - Path.is_dir can raise
        raise CullscopeError(f"{arguments.output}: is a folder; give the name of the file to write")
    protected = bool(arguments.output) and not arguments.force
    if protected:
        _refuse_existing([arguments.output])

    with progress_bar(arguments.mesh) as progress:
        mesh = load(arguments.mesh, progress=lambda done: progress(0.4 * done))
        repair = orient(mesh, progress=lambda done: progress(0.4 + 0.4 * done))
        # A dry run rewrites too, in memory, so that it refuses whatever the real run would.
        contents = {}
        if arguments.output or repair.flipped_faces:
            faces = distinct(mesh.source_face[repair.flipped])
            contents = reverse_faces(arguments.mesh, faces, arguments.output or source)
        if protected:
            _refuse_existing(contents)
        if not arguments.dry_run:
            write_atomically(contents)
    _report(arguments, repair, list(contents))
    return FINE


def _refuse_existing(paths: Iterable[Path]) -> None:
    for path in paths:
        if os.path.lexists(path):
            raise CullscopeError(f"{path}: already exists; use --force to replace it")


def _report(arguments: argparse.Namespace, repair: "Orientation", written: list[Path]) -> None:
    output = arguments.mesh if arguments.in_place else arguments.output
    if arguments.json:
        print_json(
            {
                "file": arguments.mesh,
                "output": None if output is None else str(output),
                "dry_run": arguments.dry_run,
                "flipped_faces": repair.flipped_faces,
                "backfacing_before": repair.backfacing_before,
                "backfacing_after": repair.backfacing_after,
            }
        )
        return
    before, after = percent(repair.backfacing_before), percent(repair.backfacing_after)
    if repair.flipped_faces:
        did = f"{'would reverse' if arguments.dry_run else 'reversed'} {counted(repair.flipped_faces, 'face')}"
        print_line(f"{arguments.mesh}: {did}; back faces in outside views go from {before} to {after}")
    else:
        print_line(f"{arguments.mesh}: nothing to reverse; back faces in {before} of outside views")
    for path in written if output else ():
        print_line(f"  {'would write' if arguments.dry_run else 'wrote'} {path}")
