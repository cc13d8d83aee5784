"""Small tools that every layer uses: checks of input, arrays, tables, JSON and safe writing."""
