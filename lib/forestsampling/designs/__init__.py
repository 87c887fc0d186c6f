"""Sampling designs and their boundary corrections."""
