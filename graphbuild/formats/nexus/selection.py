"""Which sites and taxa of a NEXUS matrix count, by its assumptions and the commands for PAUP and MrBayes."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from graphbuild.core.errors import GraphbuildError, located, quoted
from graphbuild.core.numbers import Array, Exact, common_denominator, exact
from graphbuild.formats.nexus.blocks import CHARACTERS, Block, Command, Word, setting
from graphbuild.trees.labels import folded, spelled_as

_PROGRAMS = ("paup", "mrbayes")
_SETS = ("charset", "taxset", "exset", "wtset")
_ON_TAXA = ("taxset", "delete", "undelete", "restore")
_ON_SITES = ("eliminate", "exclude", "include", "weights", "wts", "assume", "reweight")
_SEARCHES = ("hsearch", "hs", "bandb", "alltrees")
_ANALYSES = (*_SEARCHES, "nj", "upgma", "bootstrap", "jackknife", "savedist", "showdist", "mcmc")
_MOST_REPEATS = 1000  # of the average site, once the weights are whole numbers
_DEEPEST = 50  # of sets within sets


class Selection(NamedTuple):
    weights: Array | None  # of the sites, as the least whole numbers in their proportion
    taxa: list[bool]  # whether each is kept
    is_weighted: bool  # whether the file has a weight other than 0 and 1


class _Step(NamedTuple):
    """A command. One that defines a set has its label, and a star if that is put in force."""

    verb: str
    words: list[str]
    label: str = ""
    is_starred: bool = False
    options: Sequence[str] = ()

    @property
    def acts(self) -> bool:
        return self.is_starred or self.verb not in (*_SETS, *_ANALYSES)


def _step(command: Command) -> _Step | None:
    name = command.name.partition("*")[0]  # the programs take any start of a command
    verbs = (*_SETS, *_ON_TAXA, *_ON_SITES, *_ANALYSES)
    starting = (x for x in verbs if len(name) > 2 and x.startswith(name))
    if (verb := name if name in verbs else next(starting, None)) is None:
        return None
    if verb not in _SETS:
        return _Step(verb, command.words)
    words, depth = [command.name[len(name) :], *command.tokens], 0
    head: list[str] = []
    while words and (words[0] != "=" or depth):
        word = words.pop(0)
        head += (parts := [word] if isinstance(word, Word) else re.findall(r"[()*]|[^()*=,]+", word))
        depth += parts.count("(") - parts.count(")")
    label, *options = [folded(x) for x in head if x not in ("(", ")", "*")] or [""]
    return _Step(verb, [x for x in words[1:] if x != ","], label, "*" in head and verb in _SETS[2:], options)


class _Items:
    """Sites or taxa, with the sets that are defined on them. A set is not read until it is used."""

    def __init__(self, noun: str, count: int, names: Sequence[str] = ()) -> None:
        self.noun, self.count = noun, count
        self._places = {x: k for spell in (folded, str) for k, x in enumerate(map(spell, names))}
        self._sets: dict[str, _Step] = {}
        self._masks: dict[str, Array] = {}

    def define(self, step: _Step) -> None:
        self._sets[step.label], self._masks = step, {}

    def tokens(self, words: Sequence[str]) -> list[str]:
        """A sign of punctuation parts a word, unless that is a name."""
        is_name = [isinstance(x, Word) or folded(x) in self._places or folded(x) in self._sets for x in words]
        parts = ([x] if whole else re.findall(r"[-\\/:]|[^-\\/:]+", x) for x, whole in zip(words, is_name, strict=True))
        return [token for some in parts for token in some]

    def _place(self, token: str) -> int:
        if (place := self._places.get(token, self._places.get(folded(token)))) is not None:
            return place
        if token == "." or (re.fullmatch("[0-9]{1,18}", token) and 0 < int(token) <= self.count):
            return self.count - 1 if token == "." else int(token) - 1
        raise GraphbuildError(
            f"{quoted(token)} is none of the {self.count} {self.noun}, nor a set that the file defines; "
            f"list the {self.noun} by their numbers"
        )

    def mask(self, step: _Step, depth: int = 0) -> Array:
        """Of a list such as 1-.\\3 7 intron, or of a vector of 0 and 1."""
        if "vector" in step.options:
            if len(marks := "".join(step.words)) != self.count or marks.strip("01"):
                raise GraphbuildError(f"the vector must have 0 or 1 for each of the {self.count} {self.noun}")
            return np.array(list(marks)) == "1"
        mask, left = np.zeros(self.count, bool), self.tokens(step.words)[::-1]
        while left:
            if (name := folded(token := left.pop())) in self._sets:
                if depth > _DEEPEST:
                    raise GraphbuildError(f"the set {quoted(token)} is defined by itself; list its {self.noun}")
                if name not in self._masks:
                    self._masks[name] = self.mask(self._sets[name], depth + 1)
                mask |= self._masks[name]
            elif name == "all" and name not in self._places:
                mask[:] = True
            else:
                first = last = self._place(token)
                stride = 1
                if len(left) > 1 and left[-1] == "-":
                    last, left[-2:] = self._place(left[-2]), []
                if len(left) > 1 and left[-1] == "\\" and re.fullmatch("[1-9][0-9]{0,17}", left[-2]):
                    stride, left[-2:] = int(left[-2]), []
                if last < first:
                    raise GraphbuildError(f"the range {first + 1}-{last + 1} runs backwards")
                mask[first : last + 1 : stride] = True
        return mask


class _State:
    """What a program holds while it runs the commands in their order."""

    def __init__(self, sites: int, names: Sequence[str]) -> None:
        self._sites, self._taxa = _Items("sites", sites), _Items("taxa", len(names), names)
        self._eliminated, self._excluded, self._deleted = (np.zeros(n, bool) for n in (sites, sites, len(names)))
        self._levels: list[Exact] = [1]
        self._level = np.zeros(sites, np.int64)  # the weight of each site, by its place among the levels
        self._assumptions: dict[tuple[str, str], _Step] = {}

    def run(self, step: _Step) -> None:
        if step.verb in ("charset", "taxset"):
            (self._sites if step.verb == "charset" else self._taxa).define(step)
        elif step.verb in _SETS:
            self._assumptions[step.verb, step.label] = step
            if step.verb == "exset":
                self._sites.define(step)
            if step.is_starred:
                self._assume(step)
        elif step.verb == "assume":
            for verb, label in pairwise(map(folded, step.words)):
                if verb in _SETS and (verb, label) not in self._assumptions:
                    raise GraphbuildError(f"the file defines no {verb} {quoted(label)}")
                if verb in _SETS:
                    self._assume(self._assumptions[verb, label])
        elif step.verb == "eliminate":
            self._eliminated |= self._sites.mask(step)
        elif step.verb in ("weights", "wts"):
            self._weigh(step)
        elif step.verb == "reweight":
            raise GraphbuildError("its weights come from a search by parsimony; write them as a wtset, or take it out")
        else:
            items, out = (self._taxa, self._deleted) if step.verb in _ON_TAXA else (self._sites, self._excluded)
            tokens, goes = items.tokens(step.words), step.verb in ("exclude", "delete")
            end = [*tokens, "/"].index("/")
            if "only" in map(folded, tokens[end:]):
                out[:] = not goes
            out[items.mask(step._replace(words=tokens[:end]))] = goes

    def _assume(self, step: _Step) -> None:
        if step.verb == "exset":
            self._excluded = self._sites.mask(step)
        else:
            self._level[:] = 0
            self._weigh(step)

    def _weigh(self, step: _Step) -> None:
        """By a list such as 2: 1-5, 0.5: intron; or by a vector."""
        if "vector" in step.options:
            weights = step.words if len(step.words) == self._sites.count else list("".join(step.words))
            if len(weights) != self._sites.count or (weights != step.words and "notokens" not in step.options):
                raise GraphbuildError(f"the vector has {len(step.words)} weights for {self._sites.count} sites")
            self._level, self._levels = np.arange(1, len(weights) + 1), [1, *map(exact, weights)]
            return
        tokens, done = self._sites.tokens(step.words), np.zeros(self._sites.count, bool)
        starts = [k - 1 for k, token in enumerate(tokens) if token == ":"]
        if tokens and starts[:1] != [0]:
            raise GraphbuildError("it must have the form 2: 1-5, 1: 6-9")
        for start, stop in pairwise([*starts, len(tokens)]):
            words = tokens[start + 2 : stop]
            mask = ~done if list(map(folded, words)) == ["remainder"] else self._sites.mask(step._replace(words=words))
            self._level[mask], done = len(self._levels), done | mask
            self._levels.append(exact(tokens[start]))

    def selection(self) -> Selection:
        kept = ~(self._eliminated | self._excluded)
        used, where, counts = np.unique(self._level[kept], return_inverse=True, return_counts=True)
        levels = [self._levels[k] for k in used.tolist()]
        unit = common_denominator(levels)
        whole = [int(x * unit) for x in levels]
        divisor = math.gcd(*whole) or 1
        total = sum(x * count for x, count in zip(whole, counts.tolist(), strict=True))
        if min(whole, default=0) < 0 or total > _MOST_REPEATS * divisor * len(kept):
            raise GraphbuildError(
                f"the weights of the wtset must be in the proportion of whole numbers from 0 to about {_MOST_REPEATS}; "
                "round them"
            )
        weights = np.zeros(len(kept), np.int64)
        weights[kept] = np.array([x // divisor for x in whole], np.int64)[where]
        return Selection(weights, (~self._deleted).tolist(), not set(levels) <= {0, 1})


def _steps(found: Sequence[Block], matrix: Block) -> Iterator[tuple[str, _Step]]:
    """The commands that speak of this matrix, each with the kind of its block."""
    matrices = [block for block in found if block.kind in CHARACTERS]
    titles = {folded(block.title): block for block in matrices}
    own_taxa = next(matrix.back("taxa", "data"), None)
    for block in found:
        if block is not matrix and block.kind not in ("assumptions", "sets", *_PROGRAMS):
            continue
        link = setting(block.words("link"), "characters")
        for step in filter(None, map(_step, block.commands)):
            title = setting(list(step.options), "characters") or link
            if step.verb in _ON_TAXA or step.verb in _ANALYSES:
                is_meant = next(block.back("taxa", "data"), None) is own_taxa
            elif block is matrix or len(matrices) < 2 or matrix.kind not in CHARACTERS:
                is_meant = matrix.kind in CHARACTERS
            else:
                latest = next(block.back(*CHARACTERS), matrices[0])
                is_open = folded(title) not in titles if title else getattr(latest.before, "kind", "") in CHARACTERS
                if is_open and step.acts:
                    raise GraphbuildError(
                        f"the command {step.verb} may speak of several matrices; add LINK CHARACTERS = title;"
                    )
                is_meant = (titles.get(folded(title)) if title else latest) is matrix
            if is_meant:
                yield block.kind, step


def selection(found: Sequence[Block], matrix: Block, sites: int, rows: list[str]) -> Selection:
    """For a matrix whose rows have these names. All analyses of all programs must agree, since we make only one."""
    steps = list(_steps(found, matrix))
    if not (acting := [(kind, step.verb) for kind, step in steps if step.acts]):
        return Selection(None, [True] * len(rows), False)
    rows = spelled_as(rows, taxa := matrix.known_taxa())
    names = taxa if set(rows) <= set(taxa) else rows  # taxa have their numbers from the TAXA block
    results: list[Selection] = []
    for program in [x for x in _PROGRAMS if x in dict(acting)] or _PROGRAMS[:1]:
        state = _State(sites, names)
        for kind, step in steps:
            if kind in _PROGRAMS and kind != program and (step.acts or step.verb in _ANALYSES):
                continue
            if step.verb in _ANALYSES:
                results.append(state.selection())
                continue
            with located(f"the command {step.verb}"):
                state.run(step)
        results.append(state.selection())
    if any(np.any(x.weights != y.weights) or x.taxa != y.taxa for x, y in pairwise(results)):
        verbs = " and ".join(dict.fromkeys(verb for _, verb in acting))
        raise GraphbuildError(f"by {verbs}, the file has analyses of different sites or taxa; keep the commands of one")
    if not (kept := set(compress(names, results[0].taxa))):
        raise GraphbuildError("the command delete leaves no taxon")
    return results[0]._replace(taxa=[name in kept for name in rows])
