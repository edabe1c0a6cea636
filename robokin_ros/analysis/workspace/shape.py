"""A shape by its name and its dimensions, and a piece of a boundary."""

from dataclasses import dataclass, field

from robokin_ros.arrays import FloatArray

Span = tuple[float, float]  # least and greatest


@dataclass(frozen=True, eq=False)
class Shape:
    """A disc, a shell, a cylinder or the like. A dimension that it does not have is None.

    Attributes:
        kind: `point`, `segment`, `axis`, `plane`, `circle`, `disc`, `annulus`, `rectangle`, `box`,
            `cylinder`, `hollow cylinder`, `cylindrical surface`, `ball`, `spherical shell`,
            `sphere`, `torus`, `hollow torus`, `toroidal surface`, `solid of revolution` or `surface
            of revolution`. With `azimuths` or `elevations`, it is a sector of that.
        frame: Its 4x4 frame in the chain's base. The origin is its centre, and z is its axis.
        radii: The least and the greatest distance [m] from the centre of a disc or a ball, from the
            axis of a cylinder, or from the ring of a torus.
        heights: The least and the greatest height [m] along the axis, from the frame's origin.
        azimuths: The range [rad] about the axis, from the frame's x; None for a full turn.
        elevations: The range [rad] above the frame's x y plane; None from pole to pole.
        ring_radius: The radius [m] of the circle that runs through the middle of a torus.
        sides: The lengths [m] of a segment, a rectangle or a box, along the frame's axes.
        is_partial: Whether only a part of it is meant, which its dimensions do not describe.
        lines: For a singular set, (k, 3) lines in the base frame that trace what is reached.
    """

    kind: str
    frame: FloatArray = field(repr=False)
    radii: Span | None = None
    heights: Span | None = None
    azimuths: Span | None = None
    elevations: Span | None = None
    ring_radius: float | None = None
    sides: tuple[float, ...] | None = None
    is_partial: bool = False
    lines: tuple[FloatArray, ...] = field(default=(), repr=False)

    @property
    def centre(self) -> FloatArray:
        """The frame's origin [m]. For a cylinder, the point of its axis nearest to the base."""
        return self.frame[:3, 3]

    @property
    def axis(self) -> FloatArray:
        """The frame's z axis."""
        return self.frame[:3, 2]


@dataclass(frozen=True, eq=False)
class Edge:
    """An arc or a straight segment of a planar boundary, with the area on its left.

    Attributes:
        start: The corner [m] in the base frame at which it begins.
        end: The corner at which it ends; for a whole circle, the same point.
        centre: The centre [m] of an arc; None for a segment.
        radius: The radius [m] of an arc; None for a segment.
        angle: How far [rad] an arc turns, anticlockwise about the plane's z axis.
    """

    start: FloatArray
    end: FloatArray
    centre: FloatArray | None = None
    radius: float | None = None
    angle: float | None = None
