"""The culling methods, one a file, and the table that lists them."""
