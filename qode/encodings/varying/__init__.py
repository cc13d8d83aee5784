"""The gates for C and its right-hand side where A and b depend on time."""
