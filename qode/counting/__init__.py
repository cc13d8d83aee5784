"""Gate counts from the tree of blocks."""
