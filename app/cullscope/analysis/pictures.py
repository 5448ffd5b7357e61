"""Captioned sheets of pictures, as PNG."""

import io
import math
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from cullscope.culling.model import plain_model
from cullscope.culling.modes import MODES
from cullscope.geometry.camera import framing
from cullscope.geometry.mesh import Floats, Mask, Mesh
from cullscope.geometry.view import View
from cullscope.gpu import palette
from cullscope.gpu.device import offscreen_device
from cullscope.gpu.renderer import Renderer, Style
from cullscope.gpu.target import Target

Caption = Sequence[tuple[str, palette.Colour]]
"""Runs of coloured text on one line."""

_TILE = (640, 520)
_CAPTION_HEIGHT = 44
_FONT_SIZE = 17


def png(pixels: np.ndarray) -> bytes:
    file = io.BytesIO()
    Image.fromarray(np.ascontiguousarray(pixels)).save(file, "PNG")
    return file.getvalue()


def sheet(tiles: Sequence[tuple[np.ndarray, Caption]], columns: int) -> np.ndarray:
    """Pictures of one size in a grid, each above its caption."""
    height, width, _ = tiles[0][0].shape
    row_height = height + _CAPTION_HEIGHT
    size = min(columns, len(tiles)) * width, math.ceil(len(tiles) / columns) * row_height
    image = Image.new("RGB", size, palette.as_bytes(palette.BACKGROUND))
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(_FONT_SIZE)
    for index, (pixels, caption) in enumerate(tiles):
        left, top = index % columns * width, index // columns * row_height
        image.paste(Image.fromarray(np.ascontiguousarray(pixels)), (left, top))
        x = left + (width - sum(font.getlength(text) for text, _ in caption)) / 2
        for text, colour in caption:
            pen.text((x, top + height + 4), text, palette.as_bytes(colour), font)
            x += font.getlength(text)
    return np.asarray(image)


def findings_png(mesh: Mesh, errors: Mask, warnings: Mask, directions: Floats) -> bytes:
    """The mesh from each direction: errors in pink, and the back of what was warned about in orange."""
    caption = [("wrongly wound", palette.ALERT)] if errors.any() else []
    caption += [("      " * len(caption) + "seen from behind", palette.BACK)] if warnings.any() else []
    tiles = []
    with (
        offscreen_device() as device,
        Renderer(device, plain_model(mesh)) as renderer,
        Target(device.context, _TILE, smooth=True) as target,
    ):
        for direction in directions:
            view = View(framing(direction=direction), _TILE)
            target.clear()
            renderer.draw(renderer.cull(MODES["off"], view), view, Style(colour=palette.NEUTRAL))
            renderer.soup.mark(np.flatnonzero(warnings & ~errors), view, palette.BACK, cull="front")
            renderer.soup.mark(np.flatnonzero(errors), view, palette.ALERT)
            tiles.append((target.pixels(), caption or [("no holes", palette.GOOD)]))
    return png(sheet(tiles, columns=2))
