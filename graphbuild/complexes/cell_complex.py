"""The homology that flag complexes and quotients both offer."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING

from graphbuild.complexes.homology import ChainComplex

if TYPE_CHECKING:
    import scipy.sparse


class CellComplex:
    @abstractmethod
    def _chains_for(self, prime: int | None = None, is_integral: bool = False) -> ChainComplex:
        """It may refuse coefficients for which its chains do not give the homology."""

    def betti_numbers(self, prime: int | None = None) -> tuple[int, ...]:
        """The exact dimensions of the homology groups, from H_0 up. For a quotient of the tree the last is the genus.

        Parameters
        ----------
        prime
            The characteristic of the coefficients; by default, or for 0, they are rational. A quotient refuses a
            prime if a stabiliser turns a triangle or a larger simplex by a permutation of that order.

        Examples
        --------
        >>> import graphbuild as gb
        >>> square = gb.FlagComplex([(0, 1), (1, 2), (2, 3), (3, 0)])
        >>> square.betti_numbers(), square.betti_numbers(2)
        ((1, 1), (1, 1))
        """
        return self._chains_for(prime).betti_numbers(prime)

    def torsion(self) -> tuple[tuple[int, ...], ...]:
        """For each homology group over Z, the invariant factors above 1. A quotient must take every prime.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.quotient("cartwright-steger(3, 2)").torsion()
        ((), (2, 2, 6), ())
        """
        return self._chains_for(is_integral=True).torsion()

    def boundary_matrix(self, dimension: int) -> scipy.sparse.csr_array:
        """The boundary map on the cells in their order; in a quotient, without those that a stabiliser reverses.

        Parameters
        ----------
        dimension
            That of the cells of the columns. The rows are those of the dimension below.

        Examples
        --------
        >>> import graphbuild as gb
        >>> gb.FlagComplex([(0, 1), (1, 2)]).boundary_matrix(1).toarray().tolist()
        [[-1, 0], [1, -1], [0, 1]]
        """
        return self._chains_for().boundary_matrix(dimension)
