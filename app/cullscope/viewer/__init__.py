"""The window, its key table and panel, around a plain state object."""
