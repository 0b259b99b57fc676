"""The command query: questions about a saved complex."""

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any, TypeAlias

import click
import numpy as np

from graphbuild.commands import options
from graphbuild.commands.answer import Answer
from graphbuild.commands.definition import command
from graphbuild.commands.source import Source
from graphbuild.complexes.flag_complex import FlagComplex, LengthKey
from graphbuild.complexes.homology import ChainComplex
from graphbuild.complexes.simplices import Simplices
from graphbuild.complexes.vertices import Id, escaped
from graphbuild.core.errors import GraphbuildError, quoted
from graphbuild.core.limits import check_memory
from graphbuild.core.numbers import exact
from graphbuild.core.progress import make_room
from graphbuild.core.results import Facts
from graphbuild.fields.names import FieldLike
from graphbuild.formats.complexes.quotients import is_saved_quotient, parse_quotient
from graphbuild.formats.complexes.saved import NotFlagError, has_triangle
from graphbuild.formats.reading import parse_complex
from graphbuild.formats.text import decode, json_text
from graphbuild.notation.rows import split_outside_brackets, unquoted
from graphbuild.view import View


def _homology(cells: Any, *words: str) -> Facts:
    if words == ("--integral",):
        return {"betti_numbers": cells.betti_numbers(), "torsion": cells.torsion()}
    if words[:-1] not in ((), ("--prime",)):
        raise GraphbuildError("the question is asked as: homology [--prime P | --integral]")
    return {"betti_numbers": cells.betti_numbers(*map(exact, words[-1:]))}


# For each question its arguments, and how it is answered on ids: by facts, a value, ids, lists of them or a complex.
_QUESTIONS: dict[str, tuple[str, Callable[..., Any]]] = {
    "info": ("", lambda X: X._vertex_set.properties | X.facts()),
    "vertex": ("VERTEX", lambda X, v: {"id": X._vertex_set.name(v)} | escaped(X.attributes(v), "id")),
    "neighbors": ("VERTEX", lambda X, v: list(dict.fromkeys(X.neighbors(v)))),
    "adjacent": ("VERTEX VERTEX", FlagComplex.adjacent),
    "degree": ("VERTEX", FlagComplex.degree),
    "distance": ("VERTEX VERTEX", FlagComplex.distance),
    "path": ("VERTEX VERTEX", FlagComplex.shortest_path),
    "link": ("VERTEX", FlagComplex.link),
    "star": ("VERTEX", FlagComplex.star),
    "ball": ("VERTEX NUMBER", FlagComplex.ball),
    "simplices": ("NUMBER", FlagComplex.simplices),
    "facets": ("VERTEX", FlagComplex.facets),
    "boundary": ("", FlagComplex.boundary),
    "components": ("", FlagComplex.components),
    "homology": ("", _homology),
    "isomorphic": ("FILE", FlagComplex.is_isomorphic),
}
_SPELLINGS = {"neighbours": "neighbors", "shortest-path": "path", "shortest_path": "path"}
_OF_ANY_GRAPH = ("vertex", "neighbors", "adjacent", "degree", "distance", "path", "components")
_NO_CELLS = (
    "the file has only the graph of a tight span, without the cells that fill its cycles and make it contractible; "
    "graphbuild tree tight-span lists those"
)

# Where the cells are not the cliques: for a question, or for -o, how it is answered instead or why it is refused.
_Instead: TypeAlias = dict[str, Any]


def _parse(text: str, field: FieldLike) -> tuple[FlagComplex, _Instead]:
    try:
        X = parse_complex(text, field)
    except NotFlagError as error:
        refusals = {name: f"no answer to {name}: {error}" for name in _QUESTIONS if name not in _OF_ANY_GRAPH}
        return error.graph, refusals | {"-o": f"-o cannot write it: {error}"} | _from_true_cells(text, error)
    is_span = "distances" in X._vertex_set.attributes and "length" in X._edge_attributes and X._vertex_set.inputs
    of_a_span = {"homology": _NO_CELLS, "info": lambda _: {"result": "the graph alone of a tight span"} | X.facts()}
    return X, of_a_span if is_span and len(X.edges()) >= len(X) else {}


def _from_true_cells(text: str, error: NotFlagError) -> _Instead:
    if error.is_quotient and is_saved_quotient(text):
        Q = cache(partial(parse_quotient, text))
        return {"info": lambda _: Q().facts(), "homology": lambda _, *words: _homology(Q(), *words)}
    if error.is_quotient or has_triangle(X := error.graph):  # nothing says which triangles are filled
        return {}
    chains, n, m = ChainComplex(len(X), [(X.edges(), np.array([1, -1]))]), len(X), len(X.edges())
    facts = {"vertex_count": n, "f_vector": (n, m), "dimension": 1, "euler_characteristic": n - m}
    return {"info": lambda _: X._vertex_set.properties | facts, "homology": lambda _, *words: _homology(chains, *words)}


def _ask(X: FlagComplex, instead: _Instead, words: Sequence[str], source: Source, lengths: LengthKey) -> Answer:
    name, *given = words
    if (name := _SPELLINGS.get(name, name)) not in _QUESTIONS:
        raise GraphbuildError(f"there is no question {quoted(name)}; there are {', '.join(_QUESTIONS)}")
    usage, ask = _QUESTIONS[name]
    kinds = ["WORD"] * len(given) if name == "homology" else usage.split()
    if len(given) != len(kinds) and (given or name != "facets"):
        raise GraphbuildError(f"the question is asked as: {name} {usage}".strip())
    if isinstance(ask := instead.get(name, ask), str):
        raise GraphbuildError(ask)
    readers: dict[str, Callable[[str], object]] = {
        "VERTEX": lambda text: Id(X.index(text)),
        "NUMBER": exact,
        "FILE": lambda text: source.other(text).complex(),
    }
    arguments = (readers.get(kind, str)(text) for kind, text in zip(kinds, given, strict=False))
    found = ask(X, *arguments, lengths) if name in ("distance", "path", "ball") else ask(X, *arguments)
    if isinstance(found, dict):
        return Answer(lambda: found, View(X))
    if isinstance(found, FlagComplex):
        X = found
        report: dict[str, Any] = {name: _named(X, range(len(X))), "facets": _named(X, X.facets())} | X.facts()
    elif isinstance(found, Sequence):
        report = {name: _named(X, found)}
    else:
        return Answer(lambda: {name: found}, View(X), [json_text(found).strip('"') + "\n"])
    lines = (" ".join(map(str, x)) + "\n" if isinstance(x, list) else f"{x}\n" for x in report[name])
    return Answer(lambda: report, View(X), lines)


def _named(X: FlagComplex, ids: Iterable[Any]) -> list[Any]:
    """Ids, or lists of ids, as the file has them. Those that are numerals become numbers."""

    @cache
    def name(i: int) -> int | str:
        text = X._vertex_set.name(i)
        return int(text) if text.isascii() and text.isdigit() and (text == "0" or text[0] != "0") else text

    if isinstance(ids, Simplices):
        check_memory(len(ids), 150 + 50 * max(ids.arrays, default=0), "simplices in a report", "write a .facets file")
    return [name(i) if isinstance(i, int) else list(map(name, i)) for i in ids]


def _words(line: str) -> list[str]:
    return [unquoted(word) for word in split_outside_brackets(line.strip(), " \t") if word]


def _one_line(answer: Answer) -> str:
    if answer.text is None:
        return "\t".join(f"{key}={x if isinstance(x, str) else json_text(x)}" for key, x in answer.report().items())
    return "\t".join(line[:-1] for line in answer.text)


def _answer_many(ask: Callable[[list[str]], Answer], as_json: bool, encoding: str | None) -> None:
    """One line for each question, at once, so that another program can converse. Exits if there was any."""
    asked = failed = 0
    make_room()
    for number, line in enumerate(sys.stdin.buffer, 1):
        if not line.strip() or line.lstrip().startswith(b"#"):
            continue
        asked += 1
        try:
            answer = ask(_words(decode(line, encoding)))
            print(json_text(answer.report()) if as_json else _one_line(answer), flush=True)
        except GraphbuildError as error:
            failed += 1
            make_room(for_errors=True)
            print(json_text({"error": str(error)}) if as_json else "error", flush=True)
            print(f"graphbuild: line {number}: {error}", file=sys.stderr)
    if asked:
        raise click.exceptions.Exit(bool(failed))


@command("query", ignore_unknown_options=True)
@click.argument("question", nargs=-1)
@click.option("--prime", metavar="P", help="With the question homology: take coefficients modulo this prime.")
@click.option("--integral", is_flag=True, help="With the question homology: also give the torsion over the integers.")
@click.option(
    "--lengths",
    metavar="NAME",
    help="The attribute of the edges that distance, path and ball add up, or none to count edges. By default length.",
)
@options.together(options.saved_field, options.as_json, options.graph_outputs)
def query(
    source: Source,
    question: Sequence[str],
    prime: str | None,
    integral: bool,
    lengths: str | None,
    field: FieldLike,
    as_json: bool,
    outputs: Sequence[str],
) -> Answer:
    """Ask a QUESTION of the complex in a GraphML or JSON FILE.

    A vertex V is an id, the label of an input, coordinates such as 0,1,2, or any matrix of its class.
    With no question, questions are read from standard input, and each is answered on one line.
    -o writes the link, star or ball, or else the whole complex.

    \b
    Questions:
      neighbors V    adjacent V V    degree V    distance V V    path V V
      link V         star V          ball V R    simplices DIM   facets [V]
      boundary       components      vertex V    info            isomorphic FILE
      homology [--prime P | --integral]

    \b
    Examples:
      graphbuild query hull.graphml neighbors L1
      graphbuild query hull.graphml distance L1 "[z 1 4; 0 2 5; 0 3 6]"
      graphbuild query hull.graphml --json < questions.txt
    """
    words = _words(question[0]) if len(question) == 1 else list(question)
    if more := ([] if prime is None else ["--prime", prime]) + ["--integral"] * integral:
        if words[:1] != ["homology"]:
            raise GraphbuildError(f"{more[0]} goes with the question homology")
        words += more
    X, instead = source.read(partial(_parse, field=field))
    if outputs and "-o" in instead:
        raise GraphbuildError(instead["-o"])
    ask = partial(_ask, X, instead, source=source, lengths=False if lengths == "none" else lengths)
    if not question and not outputs and source.leaves_stdin_free() and not sys.stdin.isatty():
        _answer_many(ask, as_json, source.encoding)
    return ask(words or ["info"])
