"""Checks of a workspace's geometry that do not use the code that made it."""

from collections import Counter

import numpy as np
import shapely


def shape_of(region):
    """A planar region's area in the coordinates of its plane."""
    rings = [flat(region, ring) for ring in region.outlines + region.holes]
    return shapely.build_area(shapely.MultiLineString(rings))


def flat(region, points):
    return (points - region.plane[:3, 3]) @ region.plane[:3, :2]


def points_beside(region, distance, count):
    """Points spread along the boundary: those a distance inside it, and those as far outside."""
    for offset in (-distance, distance):
        boundary = shape_of(region).buffer(offset).boundary
        shares = (np.arange(count) + 0.37) / count
        points = shapely.line_interpolate_point(boundary, shares, normalized=True)
        yield shapely.get_coordinates(points) @ region.plane[:3, :2].T + region.plane[:3, 3]


def enclosed_volume(region):
    """By the divergence theorem, so it is positive only if the triangles face outwards."""
    return np.linalg.det(region.vertices[region.faces]).sum() / 6


def is_watertight(region):
    edges = Counter(map(tuple, region.faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()))
    return all(count == edges[b, a] for (a, b), count in edges.items())
