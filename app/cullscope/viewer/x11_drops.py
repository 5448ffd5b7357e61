"""Makes drag and drop work under X11.

pyglet 2.1 raises TypeError when a drag offers three types or fewer, or drops something that is no file. And
outside its own event loop, it never fetches the event that carries the paths.
"""

import ctypes
from typing import Any

_HAS_TYPE_LIST = 1  # A flag of XdndEnter. Without it, the message itself holds up to three types.


def mend_drops(window: Any) -> None:
    """`window` is pyglet's. On other systems this does nothing."""
    if not all(hasattr(window, name) for name in ("_event_drag_enter", "_event_drag_drop", "_xdnd_atoms")):
        return
    from pyglet.libs.x11 import xlib

    pyglet_enter, pyglet_drop, pyglet_dispatch = (
        window._event_drag_enter,
        window._event_drag_drop,
        window.dispatch_events,
    )

    def enter(event: Any) -> None:
        source, flags, *types = event.xclient.data.l
        if flags & _HAS_TYPE_LIST:
            pyglet_enter(event)
            return
        files = window._xdnd_atoms["text/uri-list"]
        window._xdnd_source, window._xdnd_version = source, flags >> 24
        window._xdnd_format = files if files in types else None

    def drop(event: Any) -> None:
        if window._xdnd_format:  # Anything but files was declined while it hovered.
            pyglet_drop(event)

    def dispatch() -> None:
        event = xlib.XEvent()
        while xlib.XCheckTypedWindowEvent(window._x_display, window._window, xlib.SelectionNotify, ctypes.byref(event)):
            window.dispatch_platform_event(event)
        pyglet_dispatch()

    window._event_drag_enter, window._event_drag_drop, window.dispatch_events = enter, drop, dispatch
