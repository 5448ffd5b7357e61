"""Offscreen pictures to draw into."""

import moderngl
import numpy as np

from cullscope.errors import CullscopeError
from cullscope.geometry.view import Size
from cullscope.gpu import palette
from cullscope.gpu.resources import Owner

Rectangle = tuple[int, int, int, int]
"""Left, top, width and height, in pixels."""

Screen = moderngl.Framebuffer
"""A window's own framebuffer, or one that stands in for it."""

_SMOOTH_SAMPLES = 4


def check_size(context: moderngl.Context, size: Size) -> None:
    limit = min(context.info["GL_MAX_RENDERBUFFER_SIZE"], *context.info["GL_MAX_VIEWPORT_DIMS"])
    if max(size) > limit:
        raise CullscopeError(f"the size {size[0]}x{size[1]} is past this driver's limit of {limit} pixels a side")


class Target(Owner):
    """Colour and depth. `smooth` multisamples it."""

    def __init__(self, context: moderngl.Context, size: Size, *, smooth: bool = False) -> None:
        super().__init__(context)
        check_size(context, size)
        self.size = size
        samples = min(_SMOOTH_SAMPLES, context.max_samples) if smooth else 0
        try:
            self._framebuffer = self._resolved = self._make_framebuffer(samples, depth=True)
            if samples:
                self._resolved = self._make_framebuffer(0, depth=False)
        except moderngl.Error as error:
            self.release()
            raise CullscopeError(f"the driver has no room for a picture of {size[0]}x{size[1]}") from error

    def _make_framebuffer(self, samples: int, *, depth: bool) -> moderngl.Framebuffer:
        colours = self.own(self.context.renderbuffer(self.size, samples=samples))
        depths = self.own(self.context.depth_renderbuffer(self.size, samples=samples)) if depth else None
        return self.own(self.context.framebuffer([colours], depths))

    def clear(self) -> None:
        """Starts a picture that fills the target."""
        self._framebuffer.viewport = (0, 0, *self.size)
        self._framebuffer.use()
        self._framebuffer.clear(*palette.BACKGROUND)

    def use(self, area: Rectangle) -> None:
        left, top, width, height = area
        self._framebuffer.use()
        self._framebuffer.viewport = (left, self.size[1] - top - height, width, height)

    def resolve(self) -> None:
        if self._resolved is not self._framebuffer:
            self.use((0, 0, *self.size))
            self.context.copy_framebuffer(self._resolved, self._framebuffer)

    def show_on(self, screen: Screen) -> None:
        """Copies the last resolved picture."""
        screen.viewport = (0, 0, *self.size)
        screen.scissor = screen.viewport
        screen.use()
        self.context.copy_framebuffer(screen, self._resolved)

    def words(self) -> np.ndarray:
        """(height, width), top row first, a uint32 a pixel: quick to compare."""
        self.resolve()
        return np.frombuffer(self._resolved.read(components=4), np.uint32).reshape(self.size[::-1])[::-1]

    def pixels(self) -> np.ndarray:
        """(height, width, 3) uint8, top row first."""
        return self.words()[..., None].view(np.uint8)[..., :3]


def screen_pixels(screen: Screen, size: Size) -> np.ndarray:
    """(height, width, 3) uint8, top row first."""
    return np.frombuffer(screen.read((0, 0, *size)), np.uint8).reshape(size[1], size[0], 3)[::-1]
