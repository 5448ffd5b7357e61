"""The few building blocks of the overlays. Text goes through `text`, which never reads it as a format or a label."""

from collections.abc import Iterator
from contextlib import contextmanager

from imgui_bundle import imgui

from cullscope.gpu import palette
from cullscope.gpu.palette import Colour
from cullscope.gpu.target import Rectangle
from cullscope.viewer.panel.theme import ACCENT, CARD, HOVERED, RAISED, SMALL_SIZE, packed

Point = tuple[float, float]

_FLAGS = imgui.WindowFlags_
_CARD_FLAGS = (
    _FLAGS.no_title_bar | _FLAGS.no_resize | _FLAGS.no_move | _FLAGS.always_auto_resize | _FLAGS.no_nav
    | _FLAGS.no_focus_on_appearing | _FLAGS.no_bring_to_front_on_focus
)  # fmt: skip
_UNBOUNDED = 1e5
KEYCAP_HEIGHT = 18


@contextmanager
def card(
    name: str,
    at: Point,
    *,
    pivot: Point = (0, 0),
    width: float = 0,
    max_height: float = _UNBOUNDED,
    passive: bool = False,
) -> Iterator[None]:
    """As tall as its content, and scrolling past `max_height`. A passive one lets the mouse through."""
    imgui.set_next_window_pos(at, imgui.Cond_.always, pivot)
    imgui.set_next_window_size_constraints((width, 0), (width or _UNBOUNDED, max(max_height, 40)))
    imgui.begin(name, None, _CARD_FLAGS | (_FLAGS.no_inputs if passive else 0))
    yield
    imgui.end()


def _cards() -> list[imgui.internal.Window]:
    return [each for each in imgui.get_current_context().windows if each.active and not each.is_fallback_window]


def card_areas(scale: float) -> list[Rectangle]:
    """In pixels."""
    boxes = ((each.pos.x, each.pos.y, each.size.x, each.size.y) for each in _cards())
    return [(round(x * scale), round(y * scale), round(w * scale), round(h * scale)) for x, y, w, h in boxes]


def is_on_a_card(point: Point) -> bool:
    """Unlike ImGui's `want_capture_mouse`, right even if no frame was drawn since the mouse got there."""
    return any(
        not each.flags & _FLAGS.no_mouse_inputs and each.rect().contains(imgui.ImVec2(*point)) for each in _cards()
    )


def text(words: str, colour: Colour = palette.INK, size: float = 0, *, wrap: bool = False) -> None:
    imgui.push_style_color(imgui.Col_.text, packed(colour))
    if size:
        imgui.push_font(None, size)
    if wrap:
        imgui.push_text_wrap_pos(0)
    imgui.text_unformatted(words)
    if wrap:
        imgui.pop_text_wrap_pos()
    if size:
        imgui.pop_font()
    imgui.pop_style_color()


def note(words: str, colour: Colour = palette.MUTED) -> None:
    text(words, colour, SMALL_SIZE, wrap=True)


def shortened(words: str, width: float) -> str:
    """Cut in the middle, since names differ at either end."""
    kept = min(len(words), 200)
    shown = words if kept == len(words) else words[:100] + "…" + words[-100:]
    while kept > 2 and imgui.calc_text_size(shown).x > width:
        kept -= 2
        shown = words[: kept // 2] + "…" + words[-(kept // 2) :]
    return shown


def row(label: str, value: str, colour: Colour = palette.INK) -> None:
    """A label on the left and its value on the right."""
    at, width, draw = (imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x, imgui.get_window_draw_list())
    extent = imgui.calc_text_size(value)
    draw.add_text(at, packed(palette.MUTED), label)
    draw.add_text((at.x + width - extent.x, at.y), packed(colour), value)
    imgui.dummy((width, extent.y - 1))


def rule() -> None:
    imgui.dummy((0, 1))
    imgui.separator()
    imgui.dummy((0, 1))


def dot(colour: Colour) -> None:
    """Followed by text on the same line."""
    at, height = imgui.get_cursor_screen_pos(), imgui.get_text_line_height()
    imgui.get_window_draw_list().add_circle_filled(
        (at.x + 5, at.y + height / 2), 5, packed(palette.faded(colour, max(colour[3], 0.45)))
    )
    imgui.dummy((11, height))
    imgui.same_line()


def keycap(key: str, at: Point) -> float:
    """Draws it, and returns its width."""
    imgui.push_font(None, SMALL_SIZE)
    extent, draw, (x, y) = imgui.calc_text_size(key), imgui.get_window_draw_list(), at
    width = max(extent.x + 9, KEYCAP_HEIGHT + 1)
    draw.add_rect_filled(at, (x + width, y + KEYCAP_HEIGHT), packed(RAISED), 4)
    draw.add_text((x + (width - extent.x) / 2, y + (KEYCAP_HEIGHT - extent.y) / 2), packed(palette.INK), key)
    imgui.pop_font()
    return width


def key_line(keys: tuple[str, ...], label: str, indent: float = 0) -> None:
    at = imgui.get_cursor_screen_pos()
    x = at.x
    for key in keys:
        x += keycap(key, (x, at.y)) + 3
    x = max(x + 5, at.x + indent)
    imgui.get_window_draw_list().add_text((x, at.y + 1), packed(palette.MUTED), label)
    imgui.dummy((x - at.x + imgui.calc_text_size(label).x, KEYCAP_HEIGHT))


def key_button(key: str, label: str, width: float, *, on: bool = False, colour: Colour = palette.INK) -> bool:
    at, draw, height = imgui.get_cursor_screen_pos(), imgui.get_window_draw_list(), 26
    clicked = imgui.invisible_button(key, (width, height))
    fill = ACCENT if on else HOVERED if imgui.is_item_hovered() else RAISED
    draw.add_rect_filled(at, (at.x + width, at.y + height), packed(fill), 5)
    key_extent, label_width = imgui.calc_text_size(key), imgui.calc_text_size(label).x
    gap = 5 if label else 0
    x, y = at.x + (width - key_extent.x - gap - label_width) // 2, at.y + (height - key_extent.y) // 2
    draw.add_text((x, y), packed(HOVERED if on else palette.MUTED), key)
    draw.add_text((x + key_extent.x + gap, y), packed(CARD if on else colour), label)
    return clicked


def toggle(at: Point, on: bool) -> None:
    """26 by 14 points."""
    draw, (x, y) = imgui.get_window_draw_list(), at
    draw.add_rect_filled(at, (x + 26, y + 14), packed(ACCENT if on else HOVERED), 7)
    draw.add_circle_filled((x + (19 if on else 7), y + 7), 5, packed(CARD if on else palette.MUTED))
