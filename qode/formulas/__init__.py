"""Functions given as text: their syntax, their values, and bounds that hold at any N."""
