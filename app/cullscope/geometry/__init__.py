"""Meshes, planes and cameras: arrays in, arrays out."""
