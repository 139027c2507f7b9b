"""Every number that the mesher goes by. Counts of cells hold at the default resolution."""

import math

DEFAULT_CELLS_PER_WAVELENGTH = 20

# Cells across a feature
CELLS_ACROSS_FEATURE = 3  # a dielectric layer, a strip, a slot or a gap
CELLS_ACROSS_SUBSTRATE = 4  # a dielectric layer between metals
CELLS_ACROSS_METAL = 1
CELLS_ACROSS_COAX = 4
CELLS_ACROSS_DOMAIN = 2

# A wave gathers phase error all through a dielectric that is thick in every direction.
BULK_THICKNESS = 0.125  # of the wavelength in it
BULK_CELL = 2 / 3  # of the cell that this wavelength alone would give; nearer 1 in a foam

# In a lossy body it dies away instead. Cells, in those of its wavelength, by their distance from
# the feeds and the metal, in skin depths.
LOSSY_CELLS = ((0.5, 1.0), (1.0, 1.25), (2.0, 1.6), (math.inf, 2.0))
CELLS_IN_LOSSY_GAP = 4  # along its surface, in the distance to those, since that smooths the field
MOST_SIDEWAYS = 3.0  # times the cells along its normal
FEWEST_LOSSY_CELLS = 5  # a wavelength, at any resolution; with fewer its surface would be a mirror

# Within metal walls, waves pass the same place again and again, and every error adds up.
CAVITY_CELL = 0.7  # of the largest cell in its filling
LARGEST_CAVITY = 3.0  # wavelengths across, on average: in a larger one no mode stands alone
GUIDE_WIDTH = 0.4  # wavelengths: a narrower port is on a line, and not on a hollow guide
IRIS_CELL = 0.4  # of the largest cell, round and between the edges of metal in a guide or cavity

# Printed metal
PRINTED_CELL = 1 / 8  # of the largest cell in the laminate: finer ones only give a feature one cell
CELLS_ALONG_BOARD = 120  # which bounds that cell on a board far smaller than a wavelength
CELLS_ALONG_SMALL_MODEL = 60  # likewise for any flat metal, in a model that is only a circuit
PRINTED_RUN, RUN_WIDTHS = 2, 5  # such cells, or its widths: a shorter strip or gap asks for none
PAD_RADIUS = 3  # such cells: a tighter curve asks for nothing
PRINTED_SLOT_CELL = 1 / 4  # such cells: a slanted strip or gap refines no further

# Metal edges
EDGE_CELL = 0.5  # of the largest cell in the material around it; a solid's edge needs none
EDGE_ASPECT = 2.0  # between the cells across a sheet's edge and along its normal

# Curves: cells in a radius, eased between two radii that are given in wavelengths
SMALL_RADIUS, CELLS_IN_SMALL_RADIUS = 0.01, 3
LARGE_RADIUS, CELLS_IN_LARGE_RADIUS = 0.25, 12
MOST_CELLS_IN_COAX_RADIUS = 40  # bounds the cost of a narrow ring
FILLET_CELL = 0.25  # of the largest cell: fillets and roughness refine no further

# Slanted, tapered and curved slots and strips, in largest cells
SLOT_SAMPLE = 0.25  # between the places where the width is taken
SLOT_TIP = 1.0  # this near to where one ends, its width does not count
SLOT_CELL = 1 / 32  # they refine no further: unlike a straight one, they cost along two axes

# Tilted and curved metal
PARALLEL = math.cos(math.radians(6))  # two surfaces that face each other so make a gap
FLAT_PLATE = 0.05  # thickness over width

# What triangles are taken to mean
SHARP_ANGLE = math.radians(35)  # a smaller bend is a facet of a curve, unless it stands alone
CREASE_ANGLE = math.radians(2)
FLAT_ANGLE = math.radians(0.1)
MOST_SHALLOW_CREASES = 6  # along one axis of one body; more of them are a coarse curve
MOST_WALLS = 2000  # along one axis of one body; the largest are kept

# Moving the geometry
ROUNDING = 1e-6  # of the largest coordinate; files hold 32-bit floats
NEGLIGIBLE = 1e-3  # of the largest cell
NEGLIGIBLE_IN_FEATURE = 0.01  # of the thinnest layer, gap or strip
THIN_METAL = 0.1  # of the largest cell
THIN_METAL_ON_GIVEN_MESH = 0.25  # of the cell that holds it
COATING = 4  # a dielectric on one that is so many times thicker may be a coating
PLATE_WIDTH, PLATE_LENGTH = 2.5, 20  # in thicknesses; a smaller piece is a bar or a block
SHEET_SHIFT = 0.2  # of the local cell: how far a sheet moves to share a line
NOTABLE_SHIFT = 0.02  # of the local cell: a longer move is warned of

# Lines and grading
CROWDING = 0.5  # of the local cell: an optional line nearer than this to another is dropped
MARGIN_GROWTH = 2.0  # the power of the growth that holds in a margin
NEAR_CELLS = 2.0  # of those at the model's surface: how far from it that begins
STEEPEST_GROWTH = 2.0  # unless the user asks for more
SPLIT_FLOOR = 0.62  # of the finest cell wanted: a mesh coarser than the default cuts none finer
GRADING_FLOOR = 0.75  # of an axis's smallest cell: smoothing never cuts finer
MOST_CELLS_ON_AXIS = 200_000
