"""The operators on a cross-section: NumPy arrays if it is small, and sparse ones otherwise.

Importing SciPy's sparse solvers takes longer than a whole run with a small port. Both kinds have
the same operators, so only what is here has to tell them apart.
"""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from fdtd.model.topology import components

if TYPE_CHECKING:
    from scipy.sparse import csc_array

Matrix = Any
DENSE = 400  # unknowns


@lru_cache(maxsize=4)
def differences(nu: int, nv: int) -> tuple[Matrix, Matrix]:
    """From each node to the next, along u and along v."""
    if nu * nv <= DENSE:
        eye, kron = np.eye, np.kron
    else:
        from scipy import sparse

        eye, kron = sparse.eye_array, lambda a, b: sparse.kron(a, b, "csr")
    step_u, step_v = (eye(n, k=1) - eye(n) for n in (nu, nv))
    return kron(step_u, eye(nv)), kron(eye(nu), step_v)


def stacked(blocks: list[list[Matrix]]) -> Matrix:
    if isinstance(blocks[0][0], np.ndarray):
        return np.block(blocks)
    from scipy.sparse import block_array

    return block_array(blocks, format="csr")


def diagonal(values: np.ndarray, like: Matrix) -> Matrix:
    if isinstance(like, np.ndarray):
        return np.diag(values)
    from scipy.sparse import diags_array

    return diags_array(values)


def scaled(rows: np.ndarray, matrix: Matrix) -> Matrix:
    """With each row times its factor."""
    if isinstance(matrix, np.ndarray):
        return rows[:, None] * matrix
    return diagonal(rows, matrix) @ matrix


def connected_rows(matrix: Matrix) -> np.ndarray:
    """Numbers from 0 for the groups of rows that share columns, by their first rows."""
    row, column = matrix.nonzero()
    first = components(sum(matrix.shape), row, matrix.shape[0] + column)[: matrix.shape[0]]
    return np.unique(first, return_inverse=True)[1]


def solve(matrix: Matrix, right: np.ndarray) -> np.ndarray:
    if isinstance(matrix, np.ndarray):
        return np.linalg.solve(matrix, right)
    from scipy.sparse.linalg import splu

    return np.asarray(splu(as_sparse(matrix)).solve(right))


def as_dense(matrix: Matrix) -> np.ndarray:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def as_sparse(matrix: Matrix) -> "csc_array":
    from scipy.sparse import csc_array

    return csc_array(matrix)
