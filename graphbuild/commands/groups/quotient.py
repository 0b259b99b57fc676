"""The commands group and quotient."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import click
import numpy as np

from graphbuild.commands import options
from graphbuild.commands.answer import Answer, Report
from graphbuild.commands.definition import MATRICES, command
from graphbuild.commands.source import Source
from graphbuild.commands.summary import summary
from graphbuild.complexes.homology import characteristic
from graphbuild.core.errors import GraphbuildError, counted
from graphbuild.core.limits import check_memory
from graphbuild.core.numbers import digits
from graphbuild.fields.matrix import Matrix
from graphbuild.fields.names import FieldLike
from graphbuild.fields.printed import polynomial_text
from graphbuild.formats.matrices.json_object import matrices_json
from graphbuild.formats.text import load_json
from graphbuild.groups.api import mentions
from graphbuild.groups.api import quotient as quotient_by
from graphbuild.groups.attributes import records
from graphbuild.groups.covers.cosets import SUBGROUPS, Subgroup
from graphbuild.groups.hecke import hecke_polynomial
from graphbuild.groups.named.named_group import NamedGroup
from graphbuild.groups.named.names import named_group
from graphbuild.groups.quotient import Quotient
from graphbuild.groups.skeleton import Skeleton, check_rank
from graphbuild.groups.skeleton import skeleton as skeleton_of
from graphbuild.view import View

_MOST_SHOWN = 8  # items of a list in the summary


@command("group", None)
@click.argument("name")
@options.together(options.as_json, options.outputs(".json"))
def group(name: str) -> Answer:
    """The generators of a group by its NAME, as a file that quotient reads.

    \b
    Names:
      lps(p)                   the quaternions of norm p of Lubotzky, Phillips and Sarnak
      cartwright-steger(d, q)  simply transitive on the vertices over GF(q)((z))
      quaternion(p, D, N)      the units of norm 1 in O[1/p], for an Eichler order O
      gl(d, q)                 GL_d(GF(q)[T]); for d = 2 it is not finitely generated

    \b
    Examples:
      graphbuild group "lps(5)" -o lps.json
      graphbuild group "cartwright-steger(3, 2)" | graphbuild quotient -
    """
    named = named_group(name)
    (text,) = matrices_json(named.generators, group=named.name)
    return Answer(lambda: load_json(text), View(named), [text], is_file=True)


@command(
    "quotient", MATRICES, ["folds", "orbits", "elements", "vertices", "simplices", "steps", "memory"], instead="group"
)
@options.field
@click.option("--group", metavar="NAME", help="A group by its name, in place of FILE; see graphbuild group --help.")
@click.option("--level", metavar="N", help="Take a congruence subgroup: N is an integer, a polynomial or an ideal.")
@click.option(
    "--subgroup",
    type=click.Choice(SUBGROUPS),
    default="principal",
    help="Modulo the level it is 1 (principal, the default), scalar, upper triangular with ones on the diagonal "
    "(unipotent), fixes the first point, or is upper triangular (flag).",
)
@click.option("--homology", type=int, metavar="P", help="Give the Betti numbers modulo the prime P, or for 0 over Q.")
@click.option("--integral", is_flag=True, help="Give the homology over the integers: its Betti numbers and torsion.")
@click.option(
    "--skeleton",
    is_flag=True,
    help="For d = 2, give the lengths of the metric graph and the group of components. -o and --list give that graph.",
)
@click.option("--spectrum", is_flag=True, help="Give the second eigenvalue of adjacency, and the Ramanujan bound.")
@click.option(
    "--hecke",
    metavar="P",
    help="Give the characteristic polynomial of the Hecke operator at this prime on the top homology of a named group.",
)
@click.option("--list", "listing", is_flag=True, help="Also print every vertex and edge, and the whole free basis.")
@options.as_json
@options.outputs(".graphml .json .svg .png .pdf .html .tikz .tex, and .g for a presentation that GAP reads")
def quotient(
    source: Source,
    field: FieldLike,
    group: str | None,
    level: str | None,
    subgroup: Subgroup,
    homology: int | None,
    integral: bool,
    skeleton: bool,
    spectrum: bool,
    hecke: str | None,
    listing: bool,
) -> Answer:
    """The quotient of the building by the group of the matrices in FILE.

    They act on columns, through PGL_d. If the group is not discrete, the answer is a witness: as a rule an element
    of infinite order that fixes a vertex. For d = 2 and a group that is not cocompact, the result is the
    core of the quotient. For d > 2 an infinite quotient may stop at --max-folds. FILE may also be a saved quotient.

    \b
    Examples:
      graphbuild example dumbbell | graphbuild quotient - --skeleton -o curve.svg
      graphbuild example mumford | graphbuild quotient - -o mumford.graphml -o mumford.g
      graphbuild quotient --group "lps(5)" --level 13 --spectrum -o ramanujan.graphml
      graphbuild quotient --group "gl(3, 2)" --level "T^3" --subgroup flag --hecke "T + 1"
    """
    if characteristic(homology) and integral:
        raise GraphbuildError("give --homology P or --integral, not both")
    given, level = _from_file(source, field, level, hecke) if group is None else (named_group(group), level)
    if skeleton:
        check_rank(given[0].shape[0] if isinstance(given, Sequence) else given.rank)
    if hecke is not None:
        if not isinstance(given, NamedGroup):
            raise GraphbuildError("--hecke needs a group by its name, with --group")
        given._hecke_place(hecke, level)  # refuses a bad prime before the work is done
    if isinstance(given, Quotient) and subgroup == "principal":
        Q = given
    else:
        Q = quotient_by(given.generators if isinstance(given, Quotient) else given, field, level, subgroup)
    report, shown = {"result": Q._title} | Q.facts(), Q
    if Q.is_discrete:
        if skeleton:
            shown = skeleton_of(Q)
            report |= {key: x for key, x in shown.facts().items() if key not in report}
        report |= _invariants(Q, homology, integral, spectrum, hecke) | (_lists(shown) if listing else {})
    if report.get("free") and Q.generators:
        report["free_basis"] = [g.tolist() for g in Q.free_basis()]
    return Answer(lambda: report, View(shown), summary(_for_a_person(report, listing)))


def _from_file(
    source: Source, field: FieldLike, level: str | None, hecke: str | None
) -> tuple[Sequence[Matrix] | NamedGroup | Quotient, str | None]:
    """The group and its level. If the file names the group, its levels are those of the name, or in the entries."""
    if not isinstance(given := source.group(field), Quotient):
        generators, name, has_y = given[0], given[1].group, mentions("y", (given[1], field))
    elif level is None and hecke is None:
        return given, None
    elif given.generators:
        generators, name, has_y = list(given.generators), given._title.removeprefix("quotient by "), False
    else:
        raise GraphbuildError("this saved quotient has no generators; give its group with --group")
    K = generators[0].field
    if level is not None and has_y and K.characteristic and not K.variable:
        return generators, level.replace("y", "z")
    if name and (level, hecke) != (None, None) and not mentions("z" if K.characteristic else "a", level):
        with suppress(GraphbuildError):  # it may be no name of ours, or the matrices may have been changed
            if list((named := named_group(name)).generators) == generators:
                return named, level
    return generators, level


def _invariants(Q: Quotient, prime: int | None, integral: bool, spectrum: bool, hecke: str | None) -> Report:
    report: Report = {"prime": prime} if prime else {}
    if integral:
        report["torsion"] = Q.torsion()
    if integral or prime is not None:
        report["betti_numbers"] = Q.betti_numbers(prime)
    if spectrum:
        report |= Q.spectrum()._facts(Q.rank)
    if hecke is not None:
        report["hecke_polynomial"] = list(hecke_polynomial(Q, hecke))
    return report


def _lists(Q: Quotient) -> Report:
    check_memory(sum(Q.f_vector()[:2]), 2000, "vertices and edges in a report", "write them with -o")
    vertex_set, edges, columns = Q._graph()
    vertices = vertex_set.columns(np.arange(vertex_set.count))
    tables = {"vertices": {"id": vertices.pop("label")} | vertices, "edges": {"ends": edges.tolist()} | columns}
    pairing = zip(("cycles", "pairing"), Q.pairing(), strict=True) if isinstance(Q, Skeleton) else ()
    return {key: records(table) for key, table in tables.items()} | {key: x.tolist() for key, x in pairing}


def _for_a_person(report: Report, listing: bool) -> Report:
    shown = {key: x for key, x in report.items() if key not in ("witness", "group")}
    if witness := report.get("witness"):
        shown |= {"witness": witness["matrix"], "as_a_word": witness["word"], "fixed_vertex": witness["vertex"]}
        if "conjugator" in witness:
            shown |= {"conjugator": witness["conjugator"], "its_word": witness["conjugator_word"]}
            shown["reason"] = "its conjugates by the powers of the conjugator are bounded, and infinitely many"
        else:
            shown["reason"] = "the witness fixes the vertex, and has infinite order"
    if not listing and len(report.get("free_basis", ())) > _MOST_SHOWN:
        shown["free_basis"] = f"{len(report['free_basis']):,} matrices, which --list shows"
    for key in ("stabilizer_orders", "edge_lengths"):
        if len(report.get(key, ())) > _MOST_SHOWN:
            shown[key] = ", ".join(f"{digits(x)} ({counted(n, 'time')})" for x, n in Counter[int](report[key]).items())
    if polynomial := report.get("hecke_polynomial"):
        shown["hecke_polynomial"] = polynomial_text([(digits(c), k) for k, c in enumerate(polynomial)][::-1], "x")
    return shown
