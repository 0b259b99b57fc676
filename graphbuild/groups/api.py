"""The public way to a quotient."""

import re

from graphbuild.core.errors import GraphbuildError, quoted, warn
from graphbuild.fields.matrix import MatricesLike
from graphbuild.fields.names import FieldLike, field_of
from graphbuild.groups.cells import cells_of
from graphbuild.groups.covers.cosets import SUBGROUPS, Subgroup
from graphbuild.groups.covers.cover import Cover
from graphbuild.groups.covers.levels import LevelLike, Reduction, level_text, read_level
from graphbuild.groups.folding.stabilizer import NotDiscreteError
from graphbuild.groups.generated import complex_of_groups
from graphbuild.groups.named.named_group import NamedGroup
from graphbuild.groups.named.names import NAMES, named_group
from graphbuild.groups.projective import as_elements
from graphbuild.groups.quotient import Quotient


def mentions(letter: str, given: object) -> bool:
    return re.search(rf"(?<![A-Za-z]){letter}(?![A-Za-z])", str(given)) is not None


def quotient(
    group: MatricesLike | NamedGroup,
    field: FieldLike = None,
    level: LevelLike | None = None,
    subgroup: Subgroup = "principal",
) -> Quotient:
    """The quotient of the building by a group of matrices, which act on columns and through PGL_d.

    A group that is not discrete is no error: the result says so, and has a witness. For d = 2 there is always an
    answer. For d > 2 there is one if the group is cocompact and discrete, or finite; an infinite quotient may run
    into the limit on ``folds``.

    Parameters
    ----------
    group
        Invertible matrices that generate it, a :class:`NamedGroup`, or the name of one, such as ``"lps(5)"``.
    field
        The field of the matrices, such as ``"Q_3"``.
    level
        Take a congruence subgroup instead, and return a :class:`Cover`. The level is prime to the place of the field:
        an integer, a polynomial, or in a number field an element or an ideal such as ``"(13, a - 5)"``.
    subgroup
        Modulo the level, its matrices are 1 (``"principal"``), are scalar (``"scalar"``), are upper triangular
        (``"flag"``) with ones on the diagonal (``"unipotent"``), or fix the first point of projective space
        (``"point"``). Only ``gl`` and ``quaternion`` are given in GL_d. Other groups are given up to scalars, so
        their principal subgroup is the scalar one, and they have no unipotent one.

    Examples
    --------
    >>> Q = quotient([[[-5, 32], [-8, 35]], [[-13, 80], [-8, 43]]], "Q_3")
    >>> Q.is_free(), Q.f_vector(), Q.betti_numbers()
    (True, (5, 6), (1, 2))
    >>> quotient([[[9, 0], [0, 1]], [[18, 0], [0, 1]]], "Q_3").is_discrete
    False
    >>> quotient([[[-5, 32], [-8, 35]], [[-13, 80], [-8, 43]]], "Q_3", level=7, subgroup="point").betti_numbers()
    (1, 9)
    """
    if subgroup not in SUBGROUPS:
        raise GraphbuildError(f"the subgroup is {quoted(subgroup)}, but must be one of {', '.join(SUBGROUPS)}")
    if level is None and subgroup != "principal":
        raise GraphbuildError(f"the subgroup {subgroup} needs a level")
    if isinstance(group, str) and group.partition("(")[0].strip() in NAMES:
        group = named_group(group)
    if isinstance(group, NamedGroup):
        field_of(field, group)
        return group._own_quotient() if level is None else group._cover(level, subgroup)
    generators = as_elements(group, field)
    K, d = generators[0].field, generators[0].shape[0]
    is_in_y = level is not None and mentions("y", level_text(level))
    if is_in_y and K.characteristic and not K.variable and not mentions("y", (group, field)):
        raise GraphbuildError(
            f"the level {quoted(level)} is in y, which may be the variable of the entries or that of the group "
            "cartwright-steger; write the level in z, or give that group by its name"
        )
    ideal = None if level is None else read_level(level, Reduction(K))
    try:
        groups = complex_of_groups(generators)
    except NotDiscreteError as error:
        if ideal:
            warn("the group is not discrete, nor is a subgroup of finite index; a power of the witness lies in it")
        return Quotient(K, d, [], False, generators=generators, witness=error.witness)
    base = Quotient(K, d, cells_of(groups), groups.is_cocompact, groups, generators=generators)
    return Cover(base, ideal, subgroup) if ideal else base
