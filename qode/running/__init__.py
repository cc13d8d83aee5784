"""The steps of `solve`: choosing a plan that the backend accepts, and running it."""
