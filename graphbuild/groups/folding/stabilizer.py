"""A stabiliser, listed coset by coset as its generators come (Dimino), or an element that shows it to be infinite."""

from collections.abc import Hashable, Iterable

from graphbuild.building.lattice_class import LatticeClass
from graphbuild.core.errors import GraphbuildError
from graphbuild.core.limits import check_limit
from graphbuild.core.progress import progress
from graphbuild.fields.matrix import Matrix
from graphbuild.groups.complex_of_groups import Witness
from graphbuild.groups.projective import projective_order
from graphbuild.groups.words import ONE, Products

_TEST_EVERY = 16  # an order costs about as much as so many products


class NotDiscreteError(GraphbuildError):
    """An element fixes a vertex. It has infinite order, or its conjugates by the powers of another accumulate."""

    def __init__(self, products: Products, g: int, vertex: LatticeClass, conjugator: int = ONE) -> None:
        super().__init__("the matrices do not generate a discrete group; if they come from a saved quotient, verify it")
        second = (products.matrix(conjugator), products.text(conjugator)) if conjugator else (None, None)
        self.witness = Witness(products.matrix(g), vertex, products.text(g), *second)


class Stabilizer:
    def __init__(self, products: Products, vertex: LatticeClass, generators: Iterable[int] = ()) -> None:
        self._products, self._vertex = products, vertex
        self.generators: list[int] = []
        self.elements = [ONE]
        self.relators: list[int] = []  # elements that are 1 as matrices, and whose words present the group
        self._by_key: dict[Hashable, int] = {products.identity_key: ONE}
        for g in generators:
            self.add(g)

    def __len__(self) -> int:
        return len(self.elements)

    def find(self, g: int) -> int | None:
        """The listed element that equals g."""
        return self.find_matrix(self._products.matrix(g)) if g else ONE

    def find_matrix(self, matrix: Matrix) -> int | None:
        return self._by_key.get(matrix.projective_key())

    def add(self, g: int) -> bool:
        """Whether g is new. If the group is infinite, one of its elements has infinite order (Schur).

        So the elements are tested in turn, at a pace that costs no more than the listing.
        """
        if self.find(g) is not None:
            return False
        products, old, cosets = self._products, self.elements[:], [ONE]
        self.generators.append(g)
        tested = len(old)
        with progress("elements of a stabiliser") as report:
            for t in cosets:
                for s in self.generators if t else [g]:
                    if (same := self.find(ts := products.times(t, s))) is not None:
                        self.relators.append(products.times(ts, -same))
                        continue
                    cosets.append(ts)
                    for h in old:
                        self.elements.append(element := products.times(h, ts))
                        self._by_key[products.matrix(element).projective_key()] = element
                        if len(self) % _TEST_EVERY == 0:
                            self._test(self.elements[tested])
                            tested += 1
                            report(len(self))
        return True

    def _test(self, g: int) -> None:
        if (order := projective_order(self._products.matrix(g))) is None:
            raise NotDiscreteError(self._products, g, self._vertex)
        check_limit("elements", max(order, len(self)), "a stabiliser has {} elements or more")
