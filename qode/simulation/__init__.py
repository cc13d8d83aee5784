"""Running a plan without noise: its gates on Aer, or its action on the emulator."""
