"""Finds the unknowns that lose power, how much each loses, and in which object."""
