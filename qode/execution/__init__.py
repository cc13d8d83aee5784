"""Running plans on Aer, the emulator and IBM hardware, and decoding what comes back."""
