"""What files and other libraries are told of the vertices and edges of a quotient. Matrices are texts of JSON."""

import json
from collections.abc import Sequence

from graphbuild.complexes.vertices import Columns, Vertices
from graphbuild.core.numbers import Array
from graphbuild.core.results import Facts
from graphbuild.groups.cells import Cells
from graphbuild.groups.complex_of_groups import ComplexOfGroups, Orbit

MATRICES = ("basis", "stabilizer", "neighbor", "gluing")  # the columns that hold texts of JSON


def _stabilizer(orbit: Orbit) -> str:
    return json.dumps([g.element.tolist() for g in orbit.generators])


class OrbitVertices(Vertices):
    def __init__(self, orders: Array, groups: ComplexOfGroups | None, cusps: int = 0) -> None:
        self._orders, self._groups, n = orders, groups, len(orders)
        super().__init__(n, attributes={"cusp": [i >= n - cusps for i in range(n)]} if cusps else {})

    def columns(self, ids: Array) -> Columns:
        columns = super().columns(ids) | {"stabilizer_order": self._orders[ids].tolist()}
        if self._groups is not None:
            orbits = [self._groups.orbits[0][i] for i in ids.tolist()]
            columns["basis"] = [str(orbit.simplex[0]) for orbit in orbits]
            columns["stabilizer"] = list(map(_stabilizer, orbits))
        return columns


def edge_columns(cells: Sequence[Cells], groups: ComplexOfGroups | None) -> Columns:
    if len(cells) < 2:
        return {}
    columns: Columns = {"stabilizer_order": cells[1].orders.tolist(), "inverted": (cells[1].turns > 1).tolist()}
    if groups is not None:
        edges = groups.orbits[1]
        columns["start"] = cells[1].faces[:, 1].tolist()
        columns["neighbor"] = [str(edge.simplex[1]) for edge in edges]
        columns["gluing"] = [str(edge.faces[0].element) for edge in edges]
        columns["stabilizer"] = list(map(_stabilizer, edges))
    return columns


def records(columns: Columns) -> list[Facts]:
    """As objects of JSON."""
    values = [list(map(json.loads, column)) if key in MATRICES else column for key, column in columns.items()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True)]
