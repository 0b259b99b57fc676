"""The quotient of the building by a group, as a result."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from graphbuild.building.hulls.verification import Verification
from graphbuild.building.lattice import LatticeLike, as_lattice
from graphbuild.building.lattice_class import LatticeClass, any_member
from graphbuild.complexes import conversion
from graphbuild.complexes.cell_complex import CellComplex
from graphbuild.complexes.flag_complex import FlagComplex, IfSmall, edges_in_order
from graphbuild.complexes.homology import ChainComplex, characteristic
from graphbuild.complexes.multigraph import Multigraph
from graphbuild.complexes.vertices import Columns, Vertices
from graphbuild.core.errors import GraphbuildError, counted
from graphbuild.core.numbers import Array, number_text, whole_number
from graphbuild.core.results import Facts, Reported, Result, Socket
from graphbuild.fields.matrix import Matrix, MatrixLike
from graphbuild.fields.valued_field import ValuedField
from graphbuild.groups.attributes import OrbitVertices, edge_columns
from graphbuild.groups.cells import Cells, chain_complex
from graphbuild.groups.complex_of_groups import ComplexOfGroups, Home, Simplex, Witness
from graphbuild.groups.domain import Domain
from graphbuild.groups.folding.folding import fold
from graphbuild.groups.folding.stars import Stars
from graphbuild.groups.presentation import Presentation
from graphbuild.groups.projective import as_element, logarithm, translation_length
from graphbuild.groups.spectrum import Spectrum, spectrum_of
from graphbuild.groups.verification import faults_of_witness, verdict, verify_quotient
from graphbuild.groups.words import Word

if TYPE_CHECKING:
    import igraph
    import networkx

_MOST_REPORTED = 10_000  # vertices of a compact quotient whose report has all keys

_quotient: Socket[..., Any] = Socket("graphbuild.groups.api:quotient")


class Named(Protocol):
    name: str


class Quotient(Result, Reported, CellComplex):
    """The building modulo a subgroup of PGL_d. Returned by :func:`quotient`.

    Its cells are the orbits of simplices, numbered from 0 in each dimension. It may have loops and multiple edges,
    and a stabiliser may turn its simplex. For d = 2 and a group that is not cocompact, it is the core: the quotient
    of the least subtree that the group stabilises. ``g in Q`` tells whether a matrix lies in the group, up to a scalar.

    Attributes
    ----------
    field, rank
        K and d.
    generators
        The matrices that were given.
    group, name
        The :class:`NamedGroup` and its name if one was given, and otherwise None.
    level
        That of a :class:`Cover`, as a text, and otherwise None.
    is_discrete
        Whether the stabilisers are finite. If they are not, there are no cells.
    witness
        If the group is not discrete, a :class:`Witness`, and otherwise None.
    is_cocompact
        Whether the group is discrete and has finitely many orbits of vertices.

    Examples
    --------
    >>> import graphbuild as gb
    >>> Q = gb.quotient([[[-5, 32], [-8, 35]], [[-13, 80], [-8, 43]]], "Q_3")
    >>> Q, Q.is_cocompact, Q.is_free(), [[1, 1], [0, 1]] in Q
    (<core of the quotient by 2 matrices over Q_3: f-vector (5, 6)>, False, True, False)
    """

    name: str | None = None
    level: str | None = None

    def __init__(
        self,
        field: ValuedField,
        rank: int,
        cells: Sequence[Cells],
        is_cocompact: bool,
        groups: ComplexOfGroups | None = None,
        group: Named | None = None,
        generators: Sequence[Matrix] = (),
        witness: Witness | None = None,
    ) -> None:
        self.field, self.rank, self._cells, self.is_cocompact = field, rank, cells, is_cocompact
        self._groups, self.generators = groups, tuple(generators)
        self.witness, self.is_discrete = witness, witness is None
        self.group, self.name = group, None if group is None else group.name

    def _of_dimension(self, dimension: int) -> Cells:
        if not self.is_discrete:
            raise GraphbuildError("the group is not discrete, so it has no quotient; see its witness")
        if whole_number(dimension, "dimension") >= self.rank:
            raise GraphbuildError(f"the building has dimension {self.rank - 1}, so it has no cell of that dimension")
        return self._cells[dimension]

    def _orders(self, dimension: int) -> Array:
        return self._of_dimension(dimension).orders

    # The space of orbits

    @property
    def cusp_count(self) -> int:
        """The number of cusps, which only ``gl`` has. They attach to the last vertices, one to each.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient("gl(2, 2)", level="T^3 + T + 1", subgroup="flag").cusp_count
        2
        """
        return whole_number(self._details().get("cusp_count", 0), "cusp_count")

    def count_vertices(self) -> int:
        """The number of orbits of vertices.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient([[[1, 0], [0, 27]]], "Q_3").count_vertices()
        3
        """
        return len(self._of_dimension(0).orders)

    def f_vector(self) -> tuple[int, ...]:
        """The numbers of orbits of vertices, edges, triangles and so on: d numbers.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient(gb.read_matrices(gb.example("dumbbell"))).f_vector()
        (5, 6)
        """
        return tuple(len(self._of_dimension(k).orders) for k in range(self.rank))

    def stabilizer_orders(self, dimension: int = 0) -> tuple[int, ...]:
        """For each cell in turn, the order of the group that takes its representative to itself as a set.

        Parameters
        ----------
        dimension
            That of the cells.

        Examples
        --------
        >>> import graphbuild as gb
        >>> inversion = gb.quotient([[[0, 1], [2, 0]]], "Q_2")
        >>> inversion.stabilizer_orders(), inversion.stabilizer_orders(1)
        ((1,), (2,))
        """
        return tuple(self._orders(dimension).tolist())

    def covolume(self) -> Fraction:
        """The sum over the vertices of the inverses of the orders of their stabilisers.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient([[[0, 1], [1, 0]]], "Q_2").covolume()
        Fraction(1, 2)
        """
        orders, counts = np.unique(self._orders(0), return_counts=True)
        return sum(map(Fraction, counts.tolist(), orders.tolist()), Fraction())

    def is_free(self) -> bool:
        """Whether the group is discrete and acts freely. For d = 2 it is then a Schottky group, and free.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient([[[0, 1], [2, 0]]], "Q_2").is_free()
        False
        """
        # Each cusp is fixed by unipotent elements, which have the order p.
        return self.is_discrete and not self.cusp_count and all((self._orders(k) == 1).all() for k in range(self.rank))

    @cached_property
    def _chains(self) -> ChainComplex:
        return chain_complex([self._of_dimension(k) for k in range(self.rank)])

    def _chains_for(self, prime: int | None = None, is_integral: bool = False) -> ChainComplex:
        primes = range(2, self.rank + 1) if is_integral else [characteristic(prime)]
        for k, cells in enumerate(self._cells[2:], 2):
            if p := next((p for p in primes if 0 < p <= k + 1 and (cells.turns % p == 0).any()), None):
                raise GraphbuildError(
                    f"a stabiliser turns a simplex of dimension {k} with the order {p}, so the orbits of simplices "
                    f"do not give the homology modulo {p} or over Z; take another prime, or a subgroup that preserves "
                    "the types"
                )
        return self._chains

    def spectrum(self) -> Spectrum:
        """The second eigenvalue of the adjacency operator of a compact quotient, beside the Ramanujan bound.

        The operator sums a function of the orbits over the neighbours in the building, so a loop counts twice.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient(gb.lps_group(13), level=17).spectrum().second_eigenvalue
        6.106066838
        """
        if not self.is_cocompact or self.rank < 2 or self.field.residue_size is None:
            raise GraphbuildError("the spectrum needs a discrete cocompact group, of rank 2 or more")
        self._orders(0)  # which a skeleton refuses
        return spectrum_of(self._cells, self._type_steps(), self.field.residue_size)

    def _type_steps(self) -> Array:
        """For each edge, the type of its end less that of its start."""
        if self.rank == 2:
            return np.ones(len(self._cells[1].orders), np.int32)
        if self._groups is None:
            raise GraphbuildError("the spectrum needs the types, which a saved cover lacks; ask for it when it is made")
        return np.array([edge.simplex[1].type - edge.simplex[0].type for edge in self._groups.orbits[1]], np.int32)

    def edges(self) -> Array:
        """For each orbit of edges a row with the vertices at its start and its end.

        An edge that the group inverts is listed as a loop, though in the space of orbits it is half an edge.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient([[[1, 0], [0, 9]]], "Q_3").edges().tolist()
        [[0, 1], [0, 1]]
        """
        return self._of_dimension(1).faces[:, ::-1].copy() if self.rank > 1 else np.zeros((0, 2), np.int32)

    @cached_property
    def _flag_complex(self) -> FlagComplex | None:
        """None if the cells are not the cliques of a simple graph."""
        X = FlagComplex._of(self._vertices(), edges_in_order(edges := self.edges()))
        if len(X.edges()) < len(edges) or X.f_vector() != tuple(filter(None, self.f_vector())):
            return None
        return X if all(cells.are_distinct() for cells in self._cells[2:]) else None

    def complex(self) -> FlagComplex:
        """The quotient as a flag complex, with all its queries. It is refused if it is none.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient([[[1, 0], [0, 81]]], "Q_3").complex().neighbors(0)
        [1, 2]
        """
        if self._flag_complex is None:
            raise GraphbuildError(
                "this quotient is not a flag complex: it has loops or multiple cells, or a clique that is not a cell; "
                "write it as .graphml or .json (in Python, to_networkx and to_igraph give it as a multigraph)"
            )
        return self._flag_complex

    def _vertices(self) -> Vertices:
        return OrbitVertices(self._cells[0].orders if self._cells else np.zeros(0), self._groups, self.cusp_count)

    def _graph(self) -> tuple[Vertices, Array, Columns]:
        return self._vertices(), self.edges(), edge_columns(self._cells, self._groups)

    def _multigraph(self) -> Multigraph:
        return Multigraph(*self._graph() if self.is_discrete else (self._vertices(), np.zeros((0, 2), np.int32), {}))

    def to_networkx(self) -> "networkx.MultiGraph":
        """The vertices and edges as a multigraph on 0, 1, ..., with the attributes that GraphML has.

        Each has its ``stabilizer_order``. A vertex has the ``basis`` of its representative. The ``gluing`` element
        of an edge takes a ``neighbor`` of the representative of its ``start`` to the representative of its end.

        Examples
        --------
        >>> import graphbuild as gb
        >>> graph = gb.quotient([[[1, 0], [0, 3]]], "Q_3").to_networkx()
        >>> list(graph.edges(data="gluing"))
        [(0, 0, '[["3", "0"], ["0", "1"]]')]
        """
        return conversion.to_networkx(*self._graph(), is_multigraph=True)

    def to_igraph(self) -> "igraph.Graph":
        """The same multigraph as :meth:`to_networkx` gives, with its edges in their order.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient([[[1, 0], [0, 9]]], "Q_3").to_igraph().get_edgelist()
        [(0, 1), (0, 1)]
        """
        return conversion.to_igraph(*self._graph())

    # The complex of groups

    def _check_cell(self, dimension: int, cell: int) -> None:
        if whole_number(cell, "number of a cell") >= (count := len(self._of_dimension(dimension).orders)):
            raise GraphbuildError(f"the cells of dimension {dimension} are {count:,}, counted from 0; {cell} is none")

    def _orbits(self, dimension: int, cell: int) -> ComplexOfGroups:
        self._check_cell(dimension, cell)
        if self._groups is None:
            raise GraphbuildError("this quotient has no lattices and no matrices")
        return self._groups

    def representative(self, dimension: int, cell: int) -> Simplex:
        """The vertices of a simplex of the building that lies over a cell.

        Parameters
        ----------
        dimension, cell
            The dimension of the cell, and its number.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.distance(*gb.quotient([[[1, 0], [0, 9]]], "Q_3").representative(1, 0))
        1
        """
        return self._orbits(dimension, cell).orbits[dimension][cell].simplex

    def stabilizer(self, dimension: int, cell: int) -> tuple[Matrix, ...]:
        """Generators of the group that takes the representative of a cell to itself as a set.

        Parameters
        ----------
        dimension, cell
            The dimension of the cell, and its number.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient([[[0, 1], [2, 0]]], "Q_2").stabilizer(1, 0)
        (Matrix([["0", "1"], ["2", "0"]], field="Q_2"),)
        """
        return tuple(g.element for g in self._orbits(dimension, cell).orbits[dimension][cell].generators)

    def _generated_orbits(self) -> ComplexOfGroups:
        groups = self._orbits(0, 0)
        if not self.generators:
            raise GraphbuildError("this needs a quotient that was computed from generators")
        return groups

    @cached_property
    def _domain(self) -> Domain:
        return Domain(self._generated_orbits())

    def _home(self, simplex: Sequence[LatticeClass]) -> Home | None:
        return self._domain.home(simplex)

    def reduce(self, vertex: LatticeLike) -> tuple[LatticeClass, Matrix]:
        """The representative of the orbit of a vertex, and an element of the group that takes the vertex there.

        It may lie outside the core, or beyond the cut. Two vertices get the same one exactly when they share an orbit.

        Parameters
        ----------
        vertex
            A lattice, a class, or a matrix whose columns span a lattice.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient([[[1, 0], [0, 9]]], "Q_3").reduce([[1, 0], [0, 81]])
        (LatticeClass([["1", "0"], ["0", "1"]], field="Q_3"), Matrix([["81", "0"], ["0", "1"]], field="Q_3"))
        """
        v = LatticeClass(as_lattice(any_member(vertex), self.field, self.rank))
        g = self._way_beyond(v) if (home := self._home((v,))) is None else home.element
        return g @ v, g

    def _way_beyond(self, vertex: LatticeClass) -> Matrix:
        return self._domain.ways_beyond(vertex)[0]

    # The group

    def __contains__(self, g: MatrixLike) -> bool:
        return self._domain.factors_of(as_element(g, self.field, self.rank)) is not None

    @cached_property
    def _stars(self) -> Stars:
        """Unlike the domain, they know their elements as products of the generators."""
        self._generated_orbits()
        return fold(self.generators)

    def word(self, g: MatrixLike) -> Word:
        """An element of the group as a word in the given generators.

        In it k stands for generator number k, counted from 1, and -k for its inverse. It need not be the shortest;
        :meth:`Presentation.word` gives a short word in other generators.

        Parameters
        ----------
        g
            A matrix. One that is not in the group, up to a scalar, is refused.

        Examples
        --------
        >>> import graphbuild as gb
        >>> a, b = gb.read_matrices(gb.example("dumbbell"))
        >>> gb.quotient([a, b]).word(a @ b.inverse() @ a)
        (1, -2, 1)
        """
        g = as_element(g, self.field, self.rank)
        if len(self.generators) == 1 and translation_length(self.generators[0]):
            if (n := logarithm(g, self.generators[0])) is not None:
                return (1,) * n + (-1,) * -n
        elif (factors := self._stars.factors_of(g)) is not None:
            return self._stars.products.word(factors)
        raise GraphbuildError("the matrix is not in the group")

    @cached_property
    def _presentation(self) -> Presentation:
        return Presentation(self._generated_orbits())

    def presentation(self) -> Presentation:
        """A presentation of the group, by its stabilisers, edges and triangles.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient([[[0, -1], [1, 1]]], "Q_2").presentation()
        <x1 | x1^3>
        """
        return self._presentation

    def free_basis(self) -> tuple[Matrix, ...]:
        """For a Schottky group, free generators: one for each edge outside a spanning tree.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient([[[1, 0], [0, 3**4]], [[1, 0], [0, 3**6]]], "Q_3").free_basis()
        (Matrix([["1", "0"], ["0", "9"]], field="Q_3"),)
        """
        if self.rank != 2 or not self.is_free():
            raise GraphbuildError("only a discrete group without torsion, for d = 2, has a free basis here")
        gluing = (edge.faces[0].element for edge in self._generated_orbits().orbits[1])
        return tuple(g for g in gluing if not g.is_scalar())

    def verify(self) -> Verification:
        """Check the result from the definition, as :func:`verify` does for a hull. A cover is checked with its base.

        Examples
        --------
        >>> import graphbuild as gb
        >>> print(gb.quotient(gb.read_matrices(gb.example("dumbbell"))).verify())
        it is true that this is the core of the quotient by the group of its generators
        """
        if self.witness is not None:
            faults = faults_of_witness(self.generators, self.witness)
            return verdict(self.generators, "the group is not discrete", faults)
        if self._groups is None or not self.generators:
            raise GraphbuildError(f"the {self._title} has no generators against which it could be verified")
        return verify_quotient(self.generators, self._groups, self._cells)

    # Reports and pictures

    def _details(self) -> Facts:
        """What else reports and files are to say, such as a level."""
        return {}

    @cached_property
    def _is_hull(self) -> bool:
        """Whether the cells are those of a part of an infinite quotient, which depends on a choice."""
        return bool(self.generators) and self.is_discrete and self.rank > 2 and not self.is_cocompact

    @cached_property
    def _title(self) -> str:
        if self.name or not self.generators:
            return f"quotient by {self.name}" if self.name else "quotient"
        matrices = counted(len(self.generators), "matrix", "matrices")
        if not self.is_discrete:
            return f"group of {matrices}, which is not discrete"
        part = "" if self.is_cocompact else "part of the infinite " if self._is_hull else "core of the "
        return f"{part}quotient by {matrices}"

    def facts(self) -> Facts:
        facts: Facts = {"field": self.field.name, "rank": self.rank, **self._details(), "discrete": self.is_discrete}
        if self.witness is not None:
            return facts | {"witness": self.witness._facts()}
        facts |= {"cocompact": self.is_cocompact} | ({"free": self.is_free()} if self.rank == 2 else {})
        if self._is_hull:
            return facts | {"betti_numbers": self.betti_numbers()}
        facts |= {"vertex_count": self.count_vertices(), "f_vector": self.f_vector()}
        if self.is_cocompact and self._groups is None and self.count_vertices() > _MOST_REPORTED:
            return facts | {"covolume": number_text(self.covolume())}
        facts |= {"stabilizer_orders": sorted(self.stabilizer_orders()), "covolume": number_text(self.covolume())}
        betti_numbers = self.betti_numbers()
        return facts | {"betti_numbers": betti_numbers} | ({"genus": betti_numbers[1]} if self.rank == 2 else {})

    def _subject(self, radius: None, center: None, if_small: IfSmall) -> object:
        return self._multigraph()

    def __repr__(self) -> str:
        return f"<{self._title} over {self.field}{f': f-vector {self.f_vector()}' if self.is_discrete else ''}>"


class SavedQuotient(Quotient):
    """One that was read from a file, which may have been of a special kind."""

    _saved_title: str
    _saved_details: Facts
    _saved_covolume: Fraction | None = None  # of one with cusps
    _saved_base: Sequence[Matrix] = ()  # of a cover: the generators of its base

    @cached_property
    def _title(self) -> str:
        return self._saved_title

    def _details(self) -> Facts:
        return self._saved_details

    def covolume(self) -> Fraction:
        return self._saved_covolume or super().covolume()

    def verify(self) -> Verification:
        if "level" not in (details := self._saved_details):
            return super().verify()
        if not (group := details.get("group") or self._saved_base):
            raise GraphbuildError("the file of this cover does not say what its group is; write it anew")
        cover = _quotient(group, None, str(details["level"]), details.get("subgroup"))
        cover._orders(0)  # which a group that is not discrete refuses
        return verdict(cover.base.generators, f"this is the {cover._title}", cover._faults(self))
