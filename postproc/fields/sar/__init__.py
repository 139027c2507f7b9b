"""From the power that tissue absorbs to its SAR: in each cell, and over cubes of a given mass."""
