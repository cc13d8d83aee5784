"""A linear combination of qubitized Hamiltonian simulations; see docs/lchs.md."""
