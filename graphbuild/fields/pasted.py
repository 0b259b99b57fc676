"""The parser that suits some matrices: over the field of their ring, and knowing what t2 means in them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from graphbuild.core.errors import GraphbuildError, listed, quoted, warn
from graphbuild.fields.names import FieldLike, field, field_of, field_of_ring, variable_of
from graphbuild.fields.parser import Parser
from graphbuild.fields.valued_field import ValuedField
from graphbuild.notation.objects import setting_of, unknown_ring
from graphbuild.notation.rings import NAME, Ring, constants_in, modulo

_RESIDUE = re.compile(r"Mod\(\s*-?\d+\s*,\s*(\d{1,100})\s*\)")  # of PARI


def parser_for(matrices: Sequence[Any], named: FieldLike) -> Parser:
    """For matrices as lists of rows, as objects of Sage, or as our own, which have a field."""
    settings = [setting_of(rows) for rows in matrices]
    rings = list(dict.fromkeys(ring for setting in settings for ring in setting.rings))
    own = next((x for x in matrices if hasattr(x, "field")), None)
    lists = (row for rows in matrices if isinstance(rows, list | tuple) for row in rows)
    texts = {x for row in lists if isinstance(row, list | tuple) for x in row if isinstance(x, str)}
    used = set(re.findall(NAME, " ".join(texts)))
    # The polynomials in which a modulus is written are not those of the entries.
    spent = {name for ring in rings for name in re.findall(NAME, ring.modulus or "")} - used
    rings = [ring for ring in rings if not (ring.variables and spent.issuperset(ring.variables))]
    moduli = set(_RESIDUE.findall(" ".join(texts))) if "Mod" in used else ()
    rings += [Ring(f"Mod(1, {p})", modulo(p), is_checked=True) for p in sorted(moduli) if modulo(p)]
    K = _field(rings, field_of(named, own if named is None else None) if named is not None or own is not None else None)
    generator, modulus = _generator(rings, K, used)
    if modulus:  # Singular and Macaulay2 make the generator as a variable first
        rings = [ring._replace(variables=tuple(set(ring.variables) - {generator})) for ring in rings]
    declared = {name for ring in rings for name in ring.variables} | variable_of(named)
    if generator is None and "z" not in used and len(used - set(K._constants)) > 1:
        generator = next((name for name in (f"z{K.degree}", "o") if name in used), None)  # as in Sage, and in OSCAR
    for ring in rings:
        if clash := set(ring.variables) & ({generator} if generator else set(K._constants)):
            raise GraphbuildError(f"the variable of {quoted(ring.text)} is {min(clash)}, a constant in {K}; rename it")
    is_compact = any(setting.is_compact for setting in settings)
    lacks_field = named is None and K.name == "Q((z))" and not any(x.is_checked and x.variables for x in rings)
    parser = Parser(K, declared, used, is_compact, generator, modulus, lacks_field)
    for setting in dict.fromkeys(setting for setting in settings if setting.echoes):
        setting.check_echoes(partial(_agree, replace(parser)))  # a copy, since the echo may rename the variable
    return parser


def _generator(rings: list[Ring], K: ValuedField, used: set[str]) -> tuple[str | None, str | None]:
    """What the rings call the generator of the constants, and the modulus that they give it."""
    pairs = {(ring.generator, ring.modulus) for ring in rings if ring.generator and ring.modulus}
    pairs = {pair for pair in pairs if K.characteristic or any(name.startswith(pair[0]) for name in used)}
    if len(pairs) > 1:
        raise GraphbuildError(f"the rings have several moduli, {listed(sorted(x for _, x in pairs))}; keep one")
    unread = next((ring for ring in rings if ring.constants is None and not (ring.modulus or ring.is_checked)), None)
    if unread and not pairs and (doubtful := used & set(K._constants) - {"p"}):
        raise GraphbuildError(
            f"we cannot read the modulus of {quoted(unread.text)}, so its {min(doubtful)} may not be that of {K}; "
            "if it is, delete that ring"
        )
    return pairs.pop() if pairs else (next((x.generator for x in rings if x.generator and not x.modulus), None), None)


def _agree(parser: Parser, first: list[str], second: list[str]) -> bool:
    pairs = zip(map(parser.series, first), map(parser.series, second), strict=True)
    return all((x.value - y.value).valuation >= min(x.precision, y.precision) for x, y in pairs)


def _field(rings: list[Ring], named: ValuedField | None) -> ValuedField:
    """A ring over Q says little, since it also holds p-adic input. Any other must agree with a named field."""
    if named is not None:
        rings = [ring for ring in rings if not ring.is_checked or ring.constants == "Q"]
    for ring in rings:
        if ring.constants is None:
            if ring.is_checked:
                raise unknown_ring(ring)
            if named is None:
                raise GraphbuildError(f"we cannot tell the field from {quoted(ring.text)}; name it with --field")
            size = re.fullmatch(r"GF\((\d+)\)", (constants_in(ring.text) or ("", ""))[1] or "")
            if size and named.characteristic and int(size[1]) % named.characteristic:
                raise GraphbuildError(f"mixed fields: {quoted(ring.text)} is not over {named}; drop one of the two")
    telling = {ring.constants: ring for ring in rings if ring.constants and (ring.variables or ring.constants != "Q")}
    if any(ring.constants is None for ring in rings) or not telling:
        return field(named)
    ring, *others = telling.values()
    if others:
        raise GraphbuildError(f"mixed fields: {quoted(ring.text)} and {quoted(others[0].text)}")
    K = field_of_ring(max(rings, key=lambda other: (other.constants == ring.constants, bool(other.variables))))
    if named is None or named == K or (K._has_variable and named._global_name == K._global_name):
        return named or K
    if ring.constants != "Q" and (K.degree > 1 or not K.characteristic or K.characteristic != named.characteristic):
        raise GraphbuildError(f"mixed fields: {quoted(ring.text)} is over {K}, not {named}; drop one of the two")
    if named.characteristic != K.characteristic:
        warn(f"{quoted(ring.text)} has characteristic 0, but the field is {named}, as it was named")
    return named
