"""Problems: validation, structured operators and files."""
