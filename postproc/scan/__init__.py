"""Scanned unit cells: their Floquet orders, and one angle from runs at several phases."""
