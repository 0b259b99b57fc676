"""What convex polygons hide from an eye far up the third axis."""

from collections.abc import Iterator, Sequence

import numpy as np

from graphbuild.core.numbers import Array

_TINY = 1e-7  # of the size of all polygons: more than the error of rounding, and less than anything that shows
_MOST_TO_CUT = 2500  # polygons; so many are small, and an order by their centres will do


def padded(polygons: Sequence[Array]) -> Array:
    """All polygons in one array, the shorter ones with their last corner repeated."""
    most = max(map(len, polygons), default=3)
    return np.array([p[np.minimum(np.arange(most), len(p) - 1)] for p in polygons]).reshape(-1, most, 3)


def normals(corners: Array) -> Array:
    """For padded polygons, normals that are twice as long as the areas."""
    spokes = corners - corners[:, :1]
    return np.cross(spokes[:, :-1], spokes[:, 1:]).sum(axis=1)


def _frame(corners: Array) -> tuple[Array, float]:
    """An origin and a unit, in which the coordinates of padded polygons are of the order of 1."""
    return (corners[0, 0], np.abs(corners - corners[0, 0]).max() or 1) if len(corners) else (np.zeros(3), 1)


class Screens:
    """A point is hidden by a polygon if some affine functions are all positive: one for each side, one for depth."""

    def __init__(self, corners: Array) -> None:
        self._origin, self._size = _frame(corners)
        normal = normals(corners := (corners - self._origin) / self._size)
        is_facing = np.abs(normal[:, 2]) > _TINY * np.linalg.norm(normal, axis=1) + _TINY**2
        corners, normal = corners[is_facing], normal[is_facing]
        sides = np.roll(corners, -1, axis=1) - corners
        inward = np.sign(normal[:, 2, None, None]) * np.cross((0, 0, 1), sides)
        inward /= np.maximum(np.linalg.norm(inward, axis=2, keepdims=True), _TINY**2)
        self._slopes = np.concatenate([inward, -(normal / normal[:, 2:])[:, None]], axis=1)
        self._levels = _TINY / 100 - (self._slopes * np.concatenate([corners, corners[:, :1]], axis=1)).sum(axis=2)
        self._levels[:, -1] -= _TINY * np.linalg.norm(self._slopes[:, -1], axis=1)  # no polygon hides what lies in it
        self._lows, self._highs = corners.min(axis=1), corners.max(axis=1)

    def _values(self, shapes: Array) -> Iterator[tuple[Array, Array]]:
        """In batches: the number of a shape for each polygon that may hide it, and the functions at its corners."""
        for start in range(0, len(shapes), step := 1 + 2**19 // (1 + len(self._lows))):
            some = (shapes[start : start + step] - self._origin) / self._size
            low, high = some.min(axis=1)[..., None], some.max(axis=1)[..., None]
            may = (low[:, 0] <= self._highs[:, 0]) & (low[:, 1] <= self._highs[:, 1]) & (low[:, 2] < self._highs[:, 2])
            which, screens = np.nonzero(may & (high[:, 0] >= self._lows[:, 0]) & (high[:, 1] >= self._lows[:, 1]))
            yield start + which, np.einsum("nkc,npc->pnk", self._slopes[screens], some[which]) + self._levels[screens]

    def hide(self, points: Array) -> Array:
        """For each point, whether it is hidden."""
        is_hidden = np.zeros(len(points), dtype=bool)
        for which, (values,) in self._values(points[:, None]):
            is_hidden[which[(values > 0).all(axis=1)]] = True
        return is_hidden

    def split(self, segments: Array) -> tuple[Array, Array]:
        """The parts of the segments that show, and the hidden ones. Segment k is taken as the interval [2k, 2k + 1]."""
        if not len(self._lows):
            return segments, segments[:0]
        spans = [np.empty((0, 2))]
        for which, (a, b) in self._values(segments):
            zero = a / np.where(a == b, 1, a - b)
            enter = np.where(a > 0, 0, np.where(b > 0, zero, 1)).max(axis=1, initial=0)
            leave = np.where(b > 0, 1, np.where(a > 0, zero, 0)).min(axis=1, initial=1)
            spans.append(np.column_stack([2 * which + enter, 2 * which + leave])[enter < leave])
        # Sorting the starts and the ends apart keeps the union of the intervals, and shows its gaps.
        enter, leave = np.sort(np.concatenate(spans), axis=0).T
        gaps = np.flatnonzero(enter[1:] > leave[:-1] + 1e-4)
        cuts = np.concatenate([enter[:1], leave[gaps], enter[gaps + 1], leave[-1:]])
        return _between(segments, np.append(cuts, np.arange(2 * len(segments)))), _between(segments, cuts)


def _between(segments: Array, cuts: Array) -> Array:
    """The parts from the first cut to the second, from the third to the fourth, and so on; but no tiny ones."""
    spans = np.sort(cuts).reshape(-1, 2)
    which, shares = np.divmod(spans[spans[:, 1] - spans[:, 0] > 1e-3], 2)
    starts, ends = segments[which[:, 0].astype(int)].swapaxes(0, 1)
    return starts[:, None] + shares[..., None] * (ends - starts)[:, None]


def back_to_front(polygons: Sequence[Array]) -> list[tuple[int, Array]]:
    """Pieces of the polygons, with their numbers, in an order to paint them in: by binary space partition."""
    if len(polygons) > _MOST_TO_CUT:
        return sorted(enumerate(polygons), key=lambda piece: piece[1][:, 2].mean())
    size = _frame(every := padded(polygons))[1]
    normal = normals(every / size)
    area = np.linalg.norm(normal, axis=1)
    normal = normal / np.maximum(area, _TINY**2)[:, None] * np.where(normal[:, 2:] < 0, -1, 1)
    painted: list[tuple[int, Array]] = []
    stack = [(False, [(k, polygons[k]) for k in np.argsort(-area.round(9), kind="stable").tolist() if area[k] > _TINY])]
    while stack:
        is_flat, pieces = stack.pop()
        if is_flat or len(pieces) < 2:
            painted += pieces
            continue
        first = pieces[0][0]
        heights = (np.concatenate([corners for _, corners in pieces]) - polygons[first][0]) @ normal[first] / size
        heights = np.where(np.abs(heights) < _TINY, 0, heights).tolist()
        behind, level, ahead, start = [], pieces[:1], [], len(pieces[0][1])
        for k, corners in pieces[1:]:
            h, start = heights[start : start + len(corners)], start + len(corners)
            if min(h) < 0 < max(h):
                behind.append((k, _part(corners, [-x for x in h])))
                ahead.append((k, _part(corners, h)))
            else:
                (behind if min(h) < 0 else ahead if max(h) > 0 else level).append((k, corners))
        stack += [(False, ahead), (True, level), (False, behind)]
    return painted


def _part(corners: Array, heights: list[float]) -> Array:
    """The part of a convex polygon where an affine function, given at the corners, is not negative."""
    kept = []
    for k, (a, b) in enumerate(zip([heights[-1], *heights], heights, strict=False)):
        if a * b < 0:
            kept.append(corners[k - 1] + a / (a - b) * (corners[k] - corners[k - 1]))
        if b >= 0:
            kept.append(corners[k])
    return np.array(kept)
