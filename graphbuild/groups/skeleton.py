"""The metric graph of a graph of groups, the pairing of its cycles, and the group of components."""

from typing import Any

import numpy as np
from flint import fmpz_mat

from graphbuild.complexes.conversion import bare_igraph
from graphbuild.complexes.elimination import Elimination
from graphbuild.complexes.flag_complex import FlagComplex
from graphbuild.complexes.vertices import Columns, Vertices
from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_limit, check_memory
from graphbuild.core.numbers import Array, integer_array
from graphbuild.core.results import Facts
from graphbuild.fields.valued_field import ValuedField
from graphbuild.groups.cells import graph_cells
from graphbuild.groups.quotient import Quotient


class Skeleton(Quotient):
    """A quotient of the tree as a metric graph, with no groups left. Returned by :func:`skeleton`.

    Attributes
    ----------
    lengths
        Those of the edges, in their order. Files and other libraries get them as ``length``.
    orbits
        For each vertex, its number in the quotient.

    Examples
    --------
    >>> import graphbuild as gb
    >>> S = gb.skeleton(gb.quotient(gb.read_matrices(gb.example("dumbbell"))))
    >>> S.edges().tolist(), S.lengths
    ([[0, 1], [0, 0], [1, 1]], (2, 2, 2))
    """

    _flag_complex = None

    def __init__(self, K: ValuedField, title: str, is_cocompact: bool, orbits: Any, edges: Array, lengths: Any) -> None:
        super().__init__(K, 2, graph_cells(len(orbits), edges), is_cocompact)
        self._title, self.orbits, self.lengths = title, tuple(map(int, orbits)), tuple(map(int, lengths))

    def pairing(self) -> tuple[Array, Array]:
        """A basis of the integral cycles, as rows with an entry for each edge, and its Gram matrix for the lengths.

        Examples
        --------
        >>> import graphbuild as gb
        >>> cycles, gram = gb.skeleton(gb.quotient(gb.read_matrices(gb.example("dumbbell")))).pairing()
        >>> cycles.tolist(), gram.tolist()
        ([[0, 1, 0], [0, 0, 1]], [[2, 0], [0, 2]])
        """
        shape = self.betti_numbers()[1], len(self.lengths)
        check_memory(shape[0] * shape[1], 100, "entries of the cycles")
        cycles = np.zeros(shape, object)
        for row, cycle in zip(cycles, self._chains.top_cycles().values(), strict=True):
            row[list(cycle)] = list(cycle.values())
        plain, weighted = (fmpz_mat(*shape, list(x.flat)) for x in (cycles, cycles * np.array(self.lengths, object)))
        return cycles, np.array(list(map(int, (weighted * plain.transpose()).entries())), object).reshape(shape[:1] * 2)

    def component_group(self) -> tuple[int, ...]:
        """The invariant factors above 1 of the cokernel of the pairing: the components of the Jacobian's Néron model.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.skeleton(gb.quotient([[[1, 0], [0, 3**6]]], "Q_3")).component_group()
        (6,)
        """
        check_limit("steps", len(self.orbits) ** 4 // 20_000, "the group of components would take about {} steps")
        # The laws of Ohm and Kirchhoff, with the vertex 0 grounded, have the same cokernel, and are sparse.
        B, m = self.boundary_matrix(1)[1:].tocoo(), len(self.lengths)
        n, values = m + B.shape[0], integer_array([*self.lengths, *B.data.tolist() * 2], growth=2**32)
        return Elimination.of((n, n), np.r_[:m, B.col, m + B.row], np.r_[:m, m + B.row, B.col], values).torsion(n)

    def _orders(self, dimension: int) -> Array:
        raise GraphbuildError("a skeleton has lengths and no stabilisers; ask the quotient from which it was made")

    def _graph(self) -> tuple[Vertices, Array, Columns]:
        vertices = Vertices(len(self.orbits), attributes={"orbit": list(self.orbits)})
        return vertices, self.edges(), {"length": list(self.lengths)}

    def complex(self) -> FlagComplex:
        raise GraphbuildError("a skeleton has lengths, so it is no flag complex; write it as .graphml or .json")

    def facts(self) -> Facts:
        facts = {"field": self.field.name, "f_vector": self.f_vector(), "genus": self.betti_numbers()[1]}
        return facts | {"edge_lengths": sorted(self.lengths), "component_group": self.component_group()}


def check_rank(d: int) -> None:
    if d != 2:
        raise GraphbuildError(f"a skeleton is that of a quotient of the tree, for d = 2, but here d = {d}")


def skeleton(quotient: Quotient) -> Skeleton:
    """The metric graph of a quotient for d = 2: the skeleton of its curve.

    An edge has the order of its stabiliser as its length. Inverted edges, hanging trees and cusps are dropped, and the
    two edges at a vertex of degree 2 are merged.

    Parameters
    ----------
    quotient
        That of a discrete group, or a cover.

    Examples
    --------
    >>> import graphbuild as gb
    >>> skeleton(gb.quotient(gb.quaternion_group(5, 11))).component_group()
    (28,)
    """
    if not isinstance(quotient, Quotient):
        raise GraphbuildError(f"a skeleton is made from a quotient, not from {quoted(quotient)}")
    if isinstance(quotient, Skeleton):
        return quotient
    check_rank(quotient.rank)
    n, is_kept = quotient.count_vertices(), quotient._cells[1].turns == 1
    in_core = np.array(bare_igraph(n, quotient.edges()[is_kept]).coreness()) > 1
    is_kept &= in_core[quotient.edges()].all(axis=1)
    ends = quotient.edges()[is_kept].ravel()  # half-edge h belongs to the edge h // 2
    is_node = np.bincount(ends, minlength=n) > 2
    is_node[in_core.argmax()] |= not is_node.any()  # of a circle or a point
    inner, outer = np.flatnonzero(~is_node[ends]), np.flatnonzero(is_node[ends])
    merged = bare_igraph(len(ends) // 2, inner[np.argsort(ends[inner])].reshape(-1, 2) // 2)
    paths, lengths = np.array(merged.connected_components().membership, int), np.zeros(len(outer) // 2, object)
    np.add.at(lengths, paths, quotient._orders(1)[is_kept].astype(object))
    edges = (np.cumsum(is_node) - 1)[ends[outer[np.argsort(paths[outer // 2], kind="stable")]]].reshape(-1, 2)
    title = f"skeleton of the {quotient._title.removeprefix('core of the ')}"
    return Skeleton(quotient.field, title, quotient.is_cocompact, np.flatnonzero(is_node), edges, lengths)
