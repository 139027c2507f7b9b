"""A via that the mesh does not resolve, as a column of metal edges on its nearest nodes.

Round vias the static fields derive from ln r. The edges and faces near a column get the ε and μ
with which that solution, about the true centres, obeys the grid's equations. So a via has its true
radius, and acts from its true place, wherever it lies in its cell.
"""

from fdtd.grid.coefficients.posts.columns import (
    Posts,
    is_resolved,
    posts_in,
    raise_posts,
    without_posts,
)
from fdtd.grid.coefficients.posts.corrections import correct_posts

__all__ = ["Posts", "correct_posts", "is_resolved", "posts_in", "raise_posts", "without_posts"]
