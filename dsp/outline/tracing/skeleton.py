"""Lines thinned to one pixel (Guo and Hall, 1989), and their pixels as a graph."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from dsp.arrays import Points, Reals
from dsp.outline.tracing.figure import Mask

# Clockwise from the top, as rows and columns.
_NEIGHBOURS = np.array([(-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1)])


@cache
def _removable() -> tuple[Mask, Mask]:
    """Return, for each of the two passes, which of the 256 neighbourhoods lose their middle pixel."""
    around = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).astype(bool)
    sides = around[:, ::2]
    corners = around[:, 1::2]
    next_sides = np.roll(sides, -1, axis=1)
    n_runs = np.sum(~sides & (corners | next_sides), axis=1)
    n_pairs = np.minimum(np.sum(sides | corners, axis=1), np.sum(corners | next_sides, axis=1))
    is_spare = (n_runs == 1) & (n_pairs >= 2) & (n_pairs <= 3)
    north, north_east, east, south_east, south, south_west, west, north_west = around.T
    stays_in_first = (south | south_west | ~north_west) & west
    stays_in_second = (north | north_east | ~south_east) & east
    return is_spare & ~stays_in_first, is_spare & ~stays_in_second


def thinned(mask: Mask) -> Mask:
    padded = np.pad(mask, 1)
    pixels = padded.reshape(-1)
    steps = _NEIGHBOURS @ (padded.shape[1], 1)
    # Only a pixel whose neighbourhood changed in the last two passes can go in the next.
    changed = np.flatnonzero(pixels)
    waiting = changed
    tables = _removable()
    while len(waiting):
        neighbourhoods = np.packbits(pixels[waiting[:, None] + steps], axis=1)[:, 0]
        removed = waiting[tables[0][neighbourhoods]]
        pixels[removed] = False
        touched = (removed[:, None] + steps).ravel()
        both = np.concatenate((changed, touched))
        both = np.sort(both[pixels[both]])
        waiting = both[np.diff(both, prepend=-1) > 0]
        changed = touched
        tables = tables[::-1]
    return padded[1:-1, 1:-1]


class Graph:
    """The pixels of thin lines, each linked to its neighbours."""

    def __init__(self, skeleton: Mask) -> None:
        rows, columns = np.nonzero(skeleton)
        self.points: Points = columns + 1j * rows
        numbers = np.full((skeleton.shape[0] + 2, skeleton.shape[1] + 2), -1, np.int32)
        numbers[rows + 1, columns + 1] = np.arange(len(rows))
        neighbours = numbers[rows[:, None] + 1 + _NEIGHBOURS[:, 0], columns[:, None] + 1 + _NEIGHBOURS[:, 1]]
        pixel, way = np.nonzero(neighbours >= 0)
        lengths = np.hypot(*_NEIGHBOURS.T)[way]
        self._links = sparse.csr_matrix((lengths, (pixel, neighbours[pixel, way])), (len(rows), len(rows)))
        is_linked = neighbours >= 0
        n_runs = np.sum(is_linked & ~np.roll(is_linked, 1, axis=1), axis=1)
        self.ends = np.flatnonzero((n_runs <= 1) & (is_linked.sum(axis=1) <= 2))
        self.pieces: NDArray[np.int32] = csgraph.connected_components(self._links)[1]
        """For each pixel, the number of the connected piece that it is in."""

    def link(self, first: int, second: int) -> None:
        length = abs(self.points[first] - self.points[second])
        self._links += sparse.csr_matrix(([length, length], ([first, second], [second, first])), self._links.shape)

    def distances_from(self, pixel: int, limit: float) -> Reals:
        """Return how far it is along the lines to each pixel: infinite beyond the limit."""
        return csgraph.dijkstra(self._links, indices=pixel, limit=limit)

    def longest_path(self, piece: int) -> Points:
        pixel = int(np.argmax(self.pieces == piece))
        for _ in range(2):  # the pixel farthest from any other is one end of it
            distances, previous = csgraph.dijkstra(self._links, indices=pixel, return_predecessors=True)
            pixel = int(np.argmax(np.where(np.isfinite(distances), distances, -1)))
        path = []
        while pixel >= 0:
            path.append(pixel)
            pixel = previous[pixel]
        return self.points[path]
