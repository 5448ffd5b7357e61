"""The moderngl-window window and its loop."""

import os
import sys
import time
from pathlib import Path
from typing import Any

import pyglet

from cullscope.errors import CullscopeError
from cullscope.geometry.view import Size
from cullscope.gpu.context import no_opengl, offscreen_context, window_context
from cullscope.gpu.device import Device
from cullscope.gpu.target import check_size
from cullscope.text import printable
from cullscope.viewer.state import ViewerState
from cullscope.viewer.x11_drops import mend_drops

_IDLE_SLEEP = 0.01
_IDLE_REDRAW = 0.25  # Seconds: for what the window system uncovers, and for notices that expire.
_AWAKE_AFTER_INPUT = 0.5
_SHORTEST_FRAME = 1 / 120  # Not every driver waits for the display.
_ANY_SCREEN = 4096

pyglet.options["shadow_window"] = False


def why_no_display() -> str | None:
    try:
        pyglet.display.get_display()
    except Exception as error:  # pyglet has one class for a missing server, and others for missing libraries
        return "DISPLAY is not set" if sys.platform == "linux" and not os.environ.get("DISPLAY") else str(error)
    return None


def scaled_to_screen(size_points: Size) -> Size:
    """Larger on a HiDPI screen, as far as it fits."""
    screen = pyglet.display.get_display().get_default_screen()
    scale = max(1.0, min(screen.get_scale(), 0.9 * screen.width / size_points[0], 0.9 * screen.height / size_points[1]))
    return round(size_points[0] * scale), round(size_points[1] * scale)


def run_window(state: ViewerState, size: Size) -> None:
    from cullscope.viewer.app import App
    from cullscope.viewer.inputs import Inputs

    # Numba compiles in Python on another thread, which would hold up each of this one's GL calls by 5 ms.
    sys.setswitchinterval(0.0005)
    window = _open_window(size)
    native = next(iter(pyglet.display.get_display().get_windows()))
    mend_drops(native)
    with Device(window.ctx) as device:
        app = device.own(App(device, state))
        inputs = Inputs(window, state, native.get_clipboard_text)
        native.push_handlers(on_deactivate=inputs.release_keys)
        start, busy, drawn = time.monotonic(), True, None
        while not (window.is_closing or state.quitting):
            now = time.monotonic() - start
            shown = (window.buffer_size, state.scene)
            awake = (
                busy or shown != drawn or now - inputs.last_event < _AWAKE_AFTER_INPUT or now - state.now > _IDLE_REDRAW
            )
            if not (awake and window.visible and min(window.buffer_size) > 0):
                time.sleep(_IDLE_SLEEP)
                native.dispatch_events()
                continue
            inputs.repeat_held_keys()
            busy = app.frame(window.ctx.screen, window.buffer_size, native.dpi / 96, now) or inputs.holding
            drawn = shown
            if (title := _title(state)) != window.title:
                window.title = title
            window.swap_buffers()
            time.sleep(max(0.0, _SHORTEST_FRAME - (time.monotonic() - start - now)))
    window.close()


def _open_window(size: Size) -> Any:
    if max(size) > _ANY_SCREEN:  # Ask first: the window system does not fail politely.
        with offscreen_context() as context:
            check_size(context, size)
    try:
        from moderngl_window.context.pyglet import Window

        return Window(title="cullscope", gl_version=(3, 3), size=size, context_creation_func=window_context)
    except CullscopeError:
        raise
    except Exception as error:  # pyglet and glcontext share no narrower class
        raise no_opengl(error) from error


def _title(state: ViewerState) -> str:
    subject = state.library.subject
    name = f"{printable(Path(subject.source).name)} - " if subject else ""
    return f"{name}{state.scene.mode.name} - cullscope"
