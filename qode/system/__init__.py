"""The classical side of the paper: the matrix C, its right-hand side and its bounds."""
