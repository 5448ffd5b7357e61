"""One frame of the viewer, from state to pixels. It needs a context, but no window."""

import time

from imgui_bundle import imgui

from cullscope.analysis.pictures import png
from cullscope.atomic import unused_path, write_atomically
from cullscope.errors import CullscopeError
from cullscope.geometry.view import Size
from cullscope.gpu.device import Device
from cullscope.gpu.imgui_backend import ImguiBackend
from cullscope.gpu.target import Screen, screen_pixels
from cullscope.viewer.monitor import Monitor
from cullscope.viewer.painter import Painter
from cullscope.viewer.panel.overlays import Overlays, stage_for
from cullscope.viewer.panel.theme import apply_theme
from cullscope.viewer.state import ViewerState


class App:
    def __init__(self, device: Device, state: ViewerState) -> None:
        self.state = state
        self._imgui = imgui.create_context()
        apply_theme()
        self._backend = ImguiBackend(device.context)
        self._painter = Painter(device)
        self.monitor = Monitor(self._painter)
        self._overlays = Overlays(state, self.monitor, device)

    def release(self) -> None:
        self._painter.release()
        self._backend.release()
        imgui.destroy_context(self._imgui)

    def frame(self, screen: Screen, size: Size, scale: float, now: float) -> bool:
        """False if the scene is at rest and checked, with no work under way."""
        state, elapsed = self.state, now - self.state.now
        state.update(now)
        if (stage := stage_for(state, size, scale)) != state.stage:
            state.resized(stage)
        self._pick()
        busy = self.monitor.update(state.scene, state.library.subject, state.stage, now)
        self._painter.target_for(size).show_on(screen)
        self._draw_overlays(screen, size, scale, elapsed)
        if state.wants_screenshot:
            state.wants_screenshot = False
            self._save_screenshot(screen, size)
        return busy or state.library.job is not None

    def _pick(self) -> None:
        state = self.state
        at, state.wants_pick_at = state.wants_pick_at, None
        if at and state.library.subject and self.monitor.painted:
            found = self._painter.triangle_at(state.scene, state.library.subject, state.stage, *at)
            if found is not None:
                state.spinning = False
            elif state.scene.picked is None:
                state.say("No triangle there: click on the mesh to inspect one")
            state.change(picked=found)

    def _draw_overlays(self, screen: Screen, size: Size, scale: float, elapsed: float) -> None:
        io = imgui.get_io()
        io.display_size = imgui.ImVec2(size[0] / scale, size[1] / scale)
        io.display_framebuffer_scale = imgui.ImVec2(scale, scale)
        io.delta_time = min(max(elapsed, 1e-4), 0.1)
        imgui.new_frame()
        if self.state.overlays:
            self._overlays.build()
        imgui.render()
        self._backend.draw(imgui.get_draw_data(), screen, size)

    def _save_screenshot(self, screen: Screen, size: Size) -> None:
        path = unused_path(time.strftime("cullscope-%Y%m%d-%H%M%S"), ".png")
        try:
            write_atomically({path: png(screen_pixels(screen, size))})
            self.state.say(f"Saved {path}")
        except CullscopeError as error:
            self.state.library.error = str(error)
