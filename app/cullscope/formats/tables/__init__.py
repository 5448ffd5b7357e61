"""Files that are a header and then tables of numbers, as text or binary: PLY and OFF."""
