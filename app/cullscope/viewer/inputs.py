"""Routes the window's events to the panel, the key table or the camera."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from imgui_bundle import imgui

from cullscope.viewer import controls
from cullscope.viewer.panel.widgets import is_on_a_card
from cullscope.viewer.state import ViewerState

_LEFT_BUTTON = 1
_CLICK_SLOP = 4  # Points that the mouse may move in what still counts as a click.
_REPEAT_DELAY, _REPEAT_INTERVAL = 0.25, 0.05

# moderngl-window's name for each key that types no character, and ours.
_SPECIAL_KEYS = {"ESCAPE": "Esc"} | {
    name: name.title() for name in ("TAB", "ENTER", "BACKSPACE", "LEFT", "RIGHT", "UP", "DOWN", "F1", "F5")
}


class Inputs:
    """Characters come as text, not as key codes, so `[` and the digits work on any keyboard layout."""

    def __init__(self, window: Any, state: ViewerState, clipboard: Callable[[], str]) -> None:
        self._window, self._state, self._clipboard = window, state, clipboard
        self._special = {getattr(window.keys, name): key for name, key in _SPECIAL_KEYS.items()}
        self._held: dict[str, float] = {}
        self._fresh_press = self._dragging_scene = False
        self._mouse = (-1.0, -1.0)
        self._travel = 0.0
        self.last_event = 0.0
        window.exit_key = window.fullscreen_key = None
        window.key_event_func = self._on_key
        window.unicode_char_entered_func = self._on_text
        window.mouse_position_event_func = self._on_move
        window.mouse_drag_event_func = self._on_drag
        window.mouse_press_event_func = self._on_press
        window.mouse_release_event_func = self._on_release
        window.mouse_scroll_event_func = self._on_scroll
        window.files_dropped_event_func = self._on_drop

    @property
    def holding(self) -> bool:
        return bool(self._held)

    def repeat_held_keys(self) -> None:
        for key, due in self._held.items():
            if self._state.now >= due:
                self._held[key] = self._state.now + _REPEAT_INTERVAL
                controls.press(self._state, key)

    def release_keys(self) -> None:
        """A window that has lost the focus never hears that they came up."""
        self._held.clear()

    def _on_key(self, code: int, action: Any, modifiers: Any) -> None:
        state, key = self._state, self._special.get(code, "")
        self.last_event = state.now
        if action != self._window.keys.ACTION_PRESS:
            self._held.pop(key, None)
            return
        self._fresh_press = True
        if state.typed_path is not None and modifiers.ctrl and code == self._window.keys.V:
            state.typed_path += self._clipboard().strip()
        elif key:
            controls.press(state, key)
            if key in controls.REPEATING or (key == "Backspace" and state.typed_path):
                self._held[key] = state.now + _REPEAT_DELAY

    def _on_text(self, character: str) -> None:
        self.last_event = self._state.now
        fresh, self._fresh_press = self._fresh_press, False
        if character.isprintable() and (fresh or character in controls.REPEATING or self._state.typed_path is not None):
            controls.press(self._state, character)

    @property
    def _pixel_ratio(self) -> float:
        return float(self._window.buffer_width / max(self._window.width, 1))

    def _on_move(self, x: float, y: float, *motion: float) -> None:
        self.last_event = self._state.now
        to_points = self._pixel_ratio / self._state.stage.scale
        self._mouse = x * to_points, y * to_points
        imgui.get_io().add_mouse_pos_event(*self._mouse)

    def _on_press(self, x: float, y: float, button: int) -> None:
        self._on_move(x, y)
        self._dragging_scene, self._travel = not is_on_a_card(self._mouse), 0.0
        if not self._dragging_scene:
            imgui.get_io().add_mouse_button_event(button - 1, True)

    def _on_drag(self, x: float, y: float, right: float, down: float) -> None:
        if not self._dragging_scene:
            self._on_move(x, y)
            return
        ratio, state = self._pixel_ratio, self._state
        self._travel += math.hypot(right, down) * ratio / state.stage.scale
        (state.orbit if self._window.mouse_states.left else state.pan)(right * ratio, down * ratio)

    def _on_release(self, x: float, y: float, button: int) -> None:
        self._on_move(x, y)
        imgui.get_io().add_mouse_button_event(button - 1, False)
        if self._dragging_scene and button == _LEFT_BUTTON and self._travel <= _CLICK_SLOP:
            self._state.wants_pick_at = int(x * self._pixel_ratio), int(y * self._pixel_ratio)

    def _on_scroll(self, sideways: float, notches: float) -> None:
        self.last_event = self._state.now
        if is_on_a_card(self._mouse):
            imgui.get_io().add_mouse_wheel_event(sideways, notches)
        else:
            self._state.zoom(notches)

    def _on_drop(self, x: int, y: int, paths: Sequence[Any]) -> None:
        self._state.typed_path = None
        self._state.library.add([str(path) for path in paths])
