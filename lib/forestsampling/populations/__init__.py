"""The objects to be sampled."""
