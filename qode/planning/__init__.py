"""The choice of parameters for least cost, and what that cost is."""
