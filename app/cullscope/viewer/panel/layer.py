"""Puts the overlays on top of the scene, without drawing them afresh for every frame of it."""

from imgui_bundle import imgui

from cullscope.geometry.view import Size
from cullscope.gpu.context import is_software
from cullscope.gpu.device import Device
from cullscope.gpu.imgui_backend import ImguiBackend
from cullscope.gpu.target import Patch, Rectangle, Screen, Target, screen_patches
from cullscope.viewer.monitor import Monitor
from cullscope.viewer.panel.overlays import Overlays
from cullscope.viewer.panel.theme import apply_theme
from cullscope.viewer.panel.widgets import card_areas
from cullscope.viewer.state import ViewerState

# A software renderer takes milliseconds over the panel, so between redraws its pixels are reused.
_REFRESH_SECONDS = 0.1


class PanelLayer:
    def __init__(self, device: Device, state: ViewerState, monitor: Monitor) -> None:
        self._state = state
        self._imgui = imgui.create_context()
        apply_theme()
        self._backend = ImguiBackend(device.context)
        self._overlays = Overlays(state, monitor, device)
        self._saving_redraws = is_software(device.renderer_name)
        self._patches: list[Patch] = []
        self._areas: list[Rectangle] = []
        self._drawn_at = 0.0
        self._drawn_for: object = None
        self._settling = False

    def release(self) -> None:
        self._backend.release()
        imgui.destroy_context(self._imgui)

    def show(self, scene: Target, screen: Screen) -> bool:
        """False if the cards on the screen are a moment old."""
        if not self._needs_redraw():
            scene.show_on(screen, self._patches)
            return not self._state.overlays
        scene.show_on(screen)
        self._redraw(screen, scene.size)
        if self._saving_redraws:
            self._patches = screen_patches(screen, scene.size, self._areas)
        return not self._settling

    def _needs_redraw(self) -> bool:
        state = self._state
        # The last two draw on the scene itself, outside any card.
        layout = state.stage, state.overlays, state.scene.picked is not None, state.help_open
        if layout != self._drawn_for:
            self._drawn_for, self._settling = layout, True
        live = self._settling or imgui.get_io().want_capture_mouse or (state.overlays and any(layout[2:]))
        return bool(live) or not self._saving_redraws or state.now - self._drawn_at >= _REFRESH_SECONDS

    def _redraw(self, screen: Screen, size: Size) -> None:
        state, io, scale = self._state, imgui.get_io(), self._state.stage.scale
        io.display_size = imgui.ImVec2(size[0] / scale, size[1] / scale)
        io.display_framebuffer_scale = imgui.ImVec2(scale, scale)
        io.delta_time = min(max(state.now - self._drawn_at, 1e-4), _REFRESH_SECONDS)
        imgui.new_frame()
        if state.overlays:
            self._overlays.build()
        imgui.render()
        self._backend.draw(imgui.get_draw_data(), screen, size)
        # A card takes a frame to learn its size, so draw on until none changes.
        areas = card_areas(scale)
        self._drawn_at, self._areas, self._settling = state.now, areas, areas != self._areas
