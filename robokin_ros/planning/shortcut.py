"""Shortens a free path by skipping its corners, pulling them in, and cutting them.

Pulling in one joint at a time is the partial shortcut of R. Geraerts and M. Overmars, "Creating
high-quality paths for motion planning", International Journal of Robotics Research 26(8), 2007.
"""

from robokin_ros.arrays import FloatArray
from robokin_ros.jit import helper, in_place_kernel, subroutine
from robokin_ros.planning.validity import Space, distance, interpolate, is_free

_PASSES = 3
_WORTHWHILE = 0.005  # Of the length. A change that saves less is not tried.


@in_place_kernel
def shorten(space: Space, path: FloatArray, count: int) -> int:
    """Shorten the first `count` rows of a path, and return their new count.

    The last two rows of the array are used for trials, and those before them for new corners.
    """
    count = _skip_corners(space, path, count)
    for remaining in range(_PASSES, 0, -1):
        least_gain = _WORTHWHILE * path_length(space.weights, path[:count])
        for corner in range(1, count - 1):
            _pull_in(space, path, corner, least_gain)
        count = _skip_corners(space, path, count)
        for corner in range(count - 2 if remaining > 1 else 0, 0, -1):
            if count < len(path) - 2:
                count += _cut(space, path, count, corner, least_gain)
    return count


@helper
def path_length(weights: FloatArray, path: FloatArray) -> float:
    """Return the sum of the edges' lengths."""
    length = 0.0
    for k in range(len(path) - 1):
        length += distance(weights, path[k], path[k + 1])
    return length


@helper
def _copy(source: FloatArray, destination: FloatArray) -> None:
    interpolate(source, source, 1.0, destination)


@helper
def _detour(space: Space, before: FloatArray, corner: FloatArray, after: FloatArray) -> float:
    return distance(space.weights, before, corner) + distance(space.weights, corner, after)


@subroutine
def _skip_corners(space: Space, path: FloatArray, count: int) -> int:
    """Go from each corner to the last one that a free edge reaches."""
    kept, current = 1, 0
    while current < count - 1:
        reached = count - 1
        while reached > current + 1 and not is_free(space, path[kept - 1], path[reached]):
            reached -= 1
        _copy(path[reached], path[kept])
        kept, current = kept + 1, reached
    return kept


@subroutine
def _pull_in(space: Space, path: FloatArray, index: int, least_gain: float) -> None:
    """Move a corner towards the chord between its neighbours: in each joint, and then in all."""
    before, corner, after = path[index - 1], path[index], path[index + 1]
    on_chord, trial, joints = path[-1], path[-2], path.shape[1]
    for turn in range(joints + 2):
        length = _detour(space, before, corner, after)
        interpolate(before, after, distance(space.weights, before, corner) / length, on_chord)
        if turn < joints:
            _copy(corner, trial)
            trial[turn] = on_chord[turn]
        else:
            interpolate(corner, on_chord, 0.5 if turn == joints else 0.25, trial)
        if (
            length - _detour(space, before, trial, after) > least_gain
            and is_free(space, trial, trial)
            and is_free(space, before, trial)
            and is_free(space, trial, after)
        ):
            _copy(trial, corner)


@subroutine
def _cut(space: Space, path: FloatArray, count: int, index: int, least_gain: float) -> int:
    """Replace a corner by a point on each of its edges; return how many rows that adds."""
    corner, first, second = path[index], path[-1], path[-2]
    for share in (0.5, 0.25):
        interpolate(corner, path[index - 1], share, first)
        interpolate(corner, path[index + 1], share, second)
        gain = _detour(space, first, corner, second) - distance(space.weights, first, second)
        if gain > least_gain and is_free(space, first, second):
            for row in range(count, index + 1, -1):
                _copy(path[row - 1], path[row])
            _copy(first, path[index])
            _copy(second, path[index + 1])
            return 1
    return 0
