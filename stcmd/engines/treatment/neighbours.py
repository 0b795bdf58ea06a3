"""Nearest neighbours with all their ties. Equal points are searched once."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from stcmd.arrays import Array

_TIE = 1e-12  # distances this close, as a share of the data's extent, are equal


@dataclass(frozen=True)
class Space:
    """Where each row lies. Rows in different cells are never neighbours."""

    points: Array  # (distinct points, dimensions)
    places: Array  # each row's point
    reach: float  # further than this is another cell
    tie: float

    @staticmethod
    def of(coordinates: Array, cells: Array | None = None) -> "Space":
        """`coordinates` is (dimensions, n), and `cells` numbers each row's cell."""
        extent = float(np.linalg.norm(np.ptp(coordinates, axis=1))) or 1.0
        both = coordinates if cells is None else np.vstack([coordinates, 4 * extent * cells])
        order = np.lexsort(both)
        is_new = np.append(True, (np.diff(both[:, order]) != 0).any(axis=0))
        places = np.empty(len(order), dtype=np.intp)
        places[order] = is_new.cumsum() - 1
        return Space(both[:, order[is_new]].T, places, 2 * extent, _TIE * extent)

    def neighbours(self, seekers: Array, pool: Array, least: int) -> "Neighbours":
        """For each of the rows `seekers`, the `least` nearest of the rows `pool`."""
        asked, seeker_places = np.unique(self.places[seekers], return_inverse=True)
        offered, pool_places = np.unique(self.places[pool], return_inverse=True)
        tree, queries = KDTree(self.points[offered]), self.points[asked]
        distances, found = tree.query(queries, least + 1, workers=-1)
        counts = np.append(np.bincount(pool_places), least)  # the tree's mark for no point
        last = (counts[found].cumsum(axis=1) >= least).argmax(axis=1)
        radius = distances[np.arange(len(asked)), last]
        radius[radius > self.reach] = np.inf
        within = distances <= np.minimum(radius, self.reach)[:, None] + self.tie
        tied = np.flatnonzero(within[:, -1])
        within[tied] = False
        balls = tree.query_ball_point(queries[tied], radius[tied] + self.tie, workers=-1)
        rows = np.append(np.nonzero(within)[0], np.repeat(tied, [len(ball) for ball in balls]))
        columns = np.concatenate([found[within], *balls])
        shape = len(asked), len(offered)
        links = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
        return Neighbours(links, seekers, seeker_places, pool, pool_places, radius[seeker_places])


@dataclass(frozen=True)
class Neighbours:
    """Values go in for all rows, and come out for the seekers."""

    links: sparse.csr_array  # between distinct points
    seekers: Array
    seeker_places: Array
    pool: Array
    pool_places: Array
    radius: Array  # of each seeker; infinite if it has too few neighbours

    @property
    def sizes(self) -> Array:
        return (self.links @ np.bincount(self.pool_places))[self.seeker_places]

    def total(self, values: Array) -> Array:
        return (self.links @ np.bincount(self.pool_places, values[self.pool]))[self.seeker_places]

    def mean(self, values: Array) -> Array:
        return self.total(values) / self.sizes

    def covariance(self, first: Array, second: Array) -> Array:
        first, second = first - first[self.pool].mean(), second - second[self.pool].mean()
        products = self.total(first * second) - self.total(first) * self.mean(second)
        return products / (self.sizes - 1)

    def uses(self, power: int = 1) -> Array:
        """For each row of the pool, the sum of its shares among neighbours, to this power."""
        shares = np.bincount(self.seeker_places, self.sizes ** -float(power))
        return (self.links.T @ shares)[self.pool_places]

    def lists(self) -> list[Array]:
        """The rows of each seeker's neighbours."""
        members = sparse.csr_array((np.ones(len(self.pool)), (self.pool_places, self.pool)))
        rows = (self.links @ members).sorted_indices()
        each = np.split(rows.indices, rows.indptr[1:-1])
        return [each[place] for place in self.seeker_places]
