"""Text files, from bytes to words to numbers, a block of lines at a time and without a loop over words."""
