"""Contexts, buffers and passes: the only home of moderngl calls."""
