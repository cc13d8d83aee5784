"""The whole time span as one Taylor series."""
