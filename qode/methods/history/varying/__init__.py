"""The methods that invert C, where A and b depend on time."""
