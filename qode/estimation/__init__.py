"""Amplitude estimation of the norm and of observables: the scheme, its circuits and its cost."""
