"""What `check` and `orient` share: how faces hang together, and which of their sides is seen."""
