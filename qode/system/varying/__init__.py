"""The system C where A and b depend on time, and its bounds; docs/varying.md derives them."""
