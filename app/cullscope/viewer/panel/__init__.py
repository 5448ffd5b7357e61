"""The Dear ImGui overlays. Sizes are in points, which HiDPI screens scale to pixels."""
