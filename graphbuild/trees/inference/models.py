"""Models of substitution: from the counts of two sequences to their distance, which is not finite if saturated."""

from collections.abc import Callable
from itertools import combinations
from typing import Any, Literal, TypeAlias

import numpy as np

from graphbuild.core.numbers import Array
from graphbuild.trees.inference.sites import Pairs

# A model of substitution: p for any sequences, jc69 to logdet for DNA, and the last two for protein.
Model: TypeAlias = Literal["p", "jc69", "k80", "f81", "tn93", "logdet", "poisson", "kimura"]

DNA_MODELS: tuple[Model, ...] = ("p", "jc69", "k80", "f81", "tn93", "logdet")
PROTEIN_MODELS: tuple[Model, ...] = ("p", "poisson", "kimura")
MODELS = DNA_MODELS + PROTEIN_MODELS[1:]
GAMMA_MODELS: tuple[Model, ...] = ("jc69", "k80", "f81", "tn93", "poisson")


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def pair_distances(pairs: Pairs, model: Model, gamma: float | None) -> Array:
    def corrected(weight: float, changed: Any, sites: Any) -> Array:
        """-weight ln x for x = 1 - changed/sites. With gamma rates of the shape α, α(x^(-1/α) - 1) stands for -ln x."""
        share = changed / sites
        log = np.log1p(-np.where(share > 1 - 1e-13, 1, share))  # a share that only rounding keeps below 1 is saturated
        return -weight * log if gamma is None else weight * (gamma * np.expm1(-log / gamma))

    if model == "logdet":
        return _logdet(pairs)
    if model == "tn93":
        return _tn93(pairs, corrected)
    differences, sites = pairs.differences(), pairs.sites()
    if model == "p":
        return differences / sites
    if model == "k80":
        Q = pairs.transversions()
        return corrected(0.5, 2 * differences - Q, sites) + corrected(0.25, 2 * Q, sites)
    is_listed = isinstance(sites, int) and sites < differences.size  # without gaps, few values can occur
    d = np.arange(int(sites) + 1) if is_listed else differences
    weight = 0.75 if model == "jc69" else 1.0
    if model == "f81":
        weight = 1 - sum(x * x for x in pairs.planes.frequencies) or 1.0  # with one base alone, nothing differs
    found = corrected(weight, d * (1 + d / (5 * sites)) if model == "kimura" else d, weight * sites)
    return found.take(differences) if is_listed else found


def _tn93(pairs: Pairs, corrected: Callable[[float, Any, Any], Array]) -> Array:
    A, G, C, T = pairs.planes.frequencies
    R, Y = A + G, C + T
    sites, Q, purines = pairs.sites(), pairs.transversions(), pairs.planes.purines
    P1 = pairs.both(purines, purines, slice(1))
    P2 = pairs.differences() - Q - P1
    k1, k2 = 2 * A * G / (R or 1), 2 * C * T / (Y or 1)
    total = 0 * Q / sites
    # A kind of change that the bases of the alignment rule out has the weight 0, and no term.
    for k, P, both in (k1, P1, R), (k2, P2, Y):
        total += corrected(k, P / k + Q / (2 * both), sites) if k else 0
    return total + (corrected(2 * R * Y - k1 * Y - k2 * R, Q / (2 * R * Y), sites) if R * Y else 0)


def _logdet(pairs: Pairs) -> Array:
    bases = pairs.planes.bases
    F = [[pairs.both(x, y) for y in bases] for x in bases]
    sites = sum(map(sum, F))
    upper, lower = (
        [(one[i] * other[j] - one[j] * other[i]).astype(float) for i, j in combinations(range(4), 2)]
        for one, other in (F[:2], F[2:])
    )
    # Laplace's expansion by two rows, whose minors are exact.
    terms = [sign * x * y for sign, x, y in zip((1, -1, 1, 1, -1, 1), upper, reversed(lower), strict=True)]
    det = sum(terms)
    det = np.where(det > 1e-15 * sum(map(abs, terms)), det, 0)
    return np.maximum(-np.log(det / np.square(np.square(sites / 4))) / 4, 0)
