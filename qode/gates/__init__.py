"""Gate-level building blocks, which know nothing of differential equations."""
