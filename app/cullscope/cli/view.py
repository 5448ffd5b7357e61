"""`cullscope view`, and what stands in for it on a machine without a display."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from cullscope.analysis.pictures import png, sheet
from cullscope.atomic import unused_path, write_atomically
from cullscope.cli.output import FINE, for_each, print_error, print_line
from cullscope.cli.scene_flags import DEFAULT_SIZE, add_scene_flags, scene_from
from cullscope.cli.verify import verify_file
from cullscope.culling.model import tuned_model
from cullscope.culling.modes import MODES
from cullscope.formats import load, locate
from cullscope.gpu import palette
from cullscope.gpu.device import Device, offscreen_device
from cullscope.resources import GALLERY
from cullscope.viewer.library import read_subject
from cullscope.viewer.painter import Painter
from cullscope.viewer.scene import Subject
from cullscope.viewer.stage import whole_stage
from cullscope.viewer.state import ViewerState

EXAMPLE = """\
cullscope
cullscope --tour
cullscope view flipped bowl --mode backfaces"""

# A file smaller than this is read before the window opens, so that a bad one is an error in the terminal.
_READ_AT_ONCE_BYTES = 8_000_000
_SHEET_TILE = (480, 400)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("meshes", nargs="*", metavar="MESH", help="files or bundled meshes (default: the gallery)")
    parser.add_argument("--tour", action="store_true", help="start with the guided tour")
    add_scene_flags(parser)


def run(arguments: Namespace) -> int:
    from cullscope.viewer.window import run_window, scaled_to_screen, why_no_display

    sources = list(dict.fromkeys(arguments.meshes or GALLERY))
    paths = [locate(source) for source in sources]
    if reason := why_no_display():
        return _without_a_window(arguments, arguments.meshes or sources[:1], reason)

    state = ViewerState(sources, arguments.size, partial(scene_from, arguments))
    state.spinning = not arguments.meshes and arguments.eye is None
    if arguments.tour:
        state.go_to_step(0)
    elif paths[0].stat().st_size < _READ_AT_ONCE_BYTES:
        subject = read_subject(sources[0])
        state.library.show(subject)
        state.meet(subject)
    else:
        state.library.open(sources[0])
    run_window(state, scaled_to_screen(DEFAULT_SIZE) if arguments.size is DEFAULT_SIZE else arguments.size)
    return FINE


def _without_a_window(arguments: Namespace, sources: Sequence[str], reason: str) -> int:
    with offscreen_device() as device:
        subject = Subject(sources[0], tuned_model(load(sources[0])))
        picture = _modes_side_by_side(device, arguments, subject)
        print_error(f"no display ({reason.rstrip('.')}), so no window: verifying and drawing offscreen")
        status = for_each(sources, partial(verify_file, device))
    path = unused_path("cullscope-modes", ".png")
    write_atomically({path: picture})
    print_line(f"Wrote {path}: the modes side by side.")
    return status


def _modes_side_by_side(device: Device, arguments: Namespace, subject: Subject) -> bytes:
    painter, scene, tiles = device.own(Painter(device)), scene_from(arguments, subject), []
    for mode in MODES.values():
        if not painter.renderer_for(subject.model).why_unavailable(mode):
            culled = painter.paint(replace(scene, mode=mode), subject, whole_stage(_SHEET_TILE))[0].culled
            detail = f"  uploads {culled.uploaded:,} of {len(subject.model.faces):,}" if callable(mode.decider) else ""
            caption = [(mode.name, palette.INK), (detail, palette.MUTED)]
            if not mode.agrees and callable(mode.decider):
                caption.append(("  wrong on purpose", palette.BACK))
            tiles.append((painter.target_for(_SHEET_TILE).pixels(), caption))
    return png(sheet(tiles, columns=3))
