"""The simulated outside world. It reaches the centre only over the real protocols."""
