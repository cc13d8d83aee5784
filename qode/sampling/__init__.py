"""Results from shots: what to measure, and how counts become x(T)."""
