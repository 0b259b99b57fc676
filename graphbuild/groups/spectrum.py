"""The spectrum of the adjacency operator on the functions of the orbits of vertices.

An edge e at u stands for |Γ_u|/|Γ_e| edges of the building. So for the measure 1/|Γ_u| the operator is symmetric, with
the entries √(|Γ_u| |Γ_v|)/|Γ_e|. It keeps the functions of the type alone, whose eigenvalues are the trivial ones.

For d = 3 it is the sum of A, which raises the type by 1, and of its adjoint, and the two commute. A complex number t is
the sum of three of modulus 1 and product 1 exactly when |t|⁴ + 18|t|² − 8 Re t³ ≤ 27. So the complex is Ramanujan if
that polynomial in A/q, a symmetric operator, has no eigenvalue above 27 but the trivial ones.
"""

import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from graphbuild.core.errors import GraphbuildError
from graphbuild.core.numbers import Array
from graphbuild.core.progress import progress
from graphbuild.core.results import Facts, pickled
from graphbuild.groups.cells import Cells

_MOST_DENSE = 400  # vertices
_TOLERANCE = 1e-11  # of the residual of an eigenvector, relative to the eigenvalue
_DIGITS = 9


@pickled
class Spectrum(NamedTuple):
    """The ends of the spectrum of a quotient, without its trivial eigenvalues. Returned by :meth:`Quotient.spectrum`.

    The eigenvalues are measured in floating point, and rounded to nine decimals.

    Attributes
    ----------
    degree
        The number of neighbours of a vertex, which is the largest eigenvalue of all.
    second_eigenvalue
        The largest eigenvalue on the functions that are orthogonal to those of the type alone; None if there are none.
    least_eigenvalue
        For d = 2, the least one on those functions, and otherwise None.
    ramanujan_bound
        The norm of the operator on the building itself: 2√q for d = 2, and 6q for d = 3.
    is_ramanujan
        For d = 2, whether both eigenvalues are within that bound, and for d > 3 None. For d = 3, whether the operator
        of the neighbours of one type has its other eigenvalues where the building has its spectrum.

    Examples
    --------
    >>> import graphbuild as gb
    >>> spectrum = gb.quotient(gb.lps_group(5), level=13).spectrum()
    >>> spectrum.second_eigenvalue, spectrum.ramanujan_bound, spectrum.is_ramanujan
    (4.249720849, 4.472135955, True)
    """

    degree: int
    second_eigenvalue: float | None
    least_eigenvalue: float | None
    ramanujan_bound: float
    is_ramanujan: bool | None

    def _facts(self, rank: int) -> Facts:
        facts = {"degree": self.degree, "second_eigenvalue": self.second_eigenvalue}
        facts |= {"least_eigenvalue": self.least_eigenvalue} if rank == 2 else {}
        facts |= {"ramanujan_bound": self.ramanujan_bound}
        return facts | ({} if self.is_ramanujan is None else {"ramanujan": self.is_ramanujan})


def _type_classes(n: int, edges: Array, steps: Array, d: int) -> Array:
    """The types modulo the shifts that the group makes: the components of the graph on the pairs (vertex, type)."""
    from scipy.sparse import coo_array, csgraph

    types = np.arange(d, dtype=np.int32)[:, None]
    pairs = (edges[:, 1] + n * types).ravel(), (edges[:, 0] + n * ((types + steps) % d)).ravel()
    graph = coo_array((np.ones(len(pairs[0]), bool), pairs), shape=(n * d, n * d))
    return csgraph.connected_components(graph, directed=False)[1][:n]


def spectrum_of(cells: Sequence[Cells], steps: Array, q: int) -> Spectrum:
    """``steps`` has for each edge the type of its end less that of its start."""
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

    d, edges, roots = len(cells), cells[1].faces, np.sqrt(cells[0].orders.astype(float))
    n, weights = len(roots), roots[edges].prod(axis=1) / cells[1].orders.astype(float)
    half = coo_array((weights, tuple(edges.T)), shape=(n, n))
    adjacency, classes = (half + half.T).tocsr(), _type_classes(n, edges, steps, d)
    degree = round((adjacency @ (1 / roots))[0] * roots[0])
    trivial = np.array([(classes == c) / roots for c in np.unique(classes)])
    trivial /= np.linalg.norm(trivial, axis=1, keepdims=True)
    done = count(1)

    def largest(operator: Callable[[Array], Array], floor: float) -> float:
        """Its eigenvalues exceed the floor. They are made positive, and then the trivial ones are made 0."""

        def lifted(x: Array) -> Array:
            report(next(done))
            x = x - trivial.T @ (trivial @ x)
            return operator(x) - floor * x

        with progress("Lanczos steps") as report:
            if n <= _MOST_DENSE:
                return round(float(np.linalg.eigvalsh(lifted(np.eye(n)))[-1] + floor), _DIGITS) + 0.0
            whole, start = LinearOperator((n, n), lifted, dtype=float), np.random.default_rng(0).standard_normal(n)
            try:
                (value,) = eigsh(whole, 1, which="LA", v0=start, ncv=24, tol=_TOLERANCE, return_eigenvectors=False)
            except ArpackNoConvergence:
                raise GraphbuildError(
                    "the spectrum is not known, since the Lanczos method has not converged: the largest eigenvalues "
                    "lie too close together; write the quotient with -o, and give its graph to another solver"
                ) from None
            return round(float(value + floor), _DIGITS) + 0.0

    def deltoid(x: Array) -> Array:
        once, back = A @ x, A.T @ x
        square = A @ back
        return A @ (A.T @ square - 4 * (A @ once)) + 18 * square - 4 * (A.T @ (A.T @ back))

    bound = round(sum(math.comb(d, k) * q ** (k * (d - k) / 2) for k in range(1, d)), _DIGITS)
    if n == len(trivial):
        return Spectrum(degree, None, None, bound, True if d <= 3 else None)
    second, least, is_ramanujan = largest(adjacency.dot, -degree), None, None
    if d == 2:  # the spectrum of a bipartite graph is symmetric
        least = 0.0 - (second if len(trivial) == 2 else largest((-adjacency).dot, -degree))
        is_ramanujan = max(second, -least) <= bound
    if d == 3:
        arcs = np.where((steps % 3 == 1)[:, None], edges[:, ::-1], edges)
        A = coo_array((weights / q, tuple(arcs.T)), shape=(n, n)).tocsr()
        is_ramanujan = second <= bound and largest(deltoid, -1) <= 27 + 10 ** (2 - _DIGITS)
    return Spectrum(degree, second, least, bound, is_ramanujan)
