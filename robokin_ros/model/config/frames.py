"""The config's `frames`: links that the description lacks, such as a tool's."""

from collections.abc import Sequence

from robokin_ros.arrays import FloatArray, frozen
from robokin_ros.geometry.transforms import rigid, rpy_to_matrix
from robokin_ros.input_limits import MAX_JOINTS, MAX_MODEL_VALUE
from robokin_ros.model.config import keys
from robokin_ros.model.tree import Joint, Tree
from robokin_ros.parsing.quantities import ANGLE, LENGTH, Kind
from robokin_ros.parsing.yaml_document import Section
from robokin_ros.wording import match_name, unknown


def read_frames(section: Section, tree: Tree) -> tuple[Joint, ...]:
    """Return a fixed joint to each frame. A parent is a link, or another frame."""
    if len(section) > MAX_JOINTS:
        section.refuse("", f"{len(section)} frames are more than the limit of {MAX_JOINTS}")
    names = dict.fromkeys([*tree.links, *section])
    pending = [_read_frame(section, name, tree, names) for name in section]
    placed: dict[str, Joint] = {}
    while pending:
        ready = [joint for joint in pending if joint.parent in tree.links or joint.parent in placed]
        if not ready:
            name = pending[0].child
            section.refuse(name, f"frame {name!r} hangs from a loop of frames, and from no link")
        placed |= {joint.child: joint for joint in ready}
        pending = [joint for joint in pending if joint.child not in placed]
    return tuple(placed.values())


def _read_frame(section: Section, name: str, tree: Tree, names: dict[str, None]) -> Joint:
    if name in tree.links or name.split() != [name]:
        section.refuse(name, f"frame {name!r} needs a name that no link has, without spaces")
    frame = section.section(name).keyed(f"key in frame {name}:", keys.FRAME)
    given = frame.text("parent") or section.refuse(name, f"frame {name!r} needs a parent link")
    parent = given if given in names else match_name(given, names)
    if parent is None:
        frame.refuse("parent", f"frame {name!r}: {unknown('parent link', given, names)}")
    origin = read_origin(frame, f"frame {name}")
    return Joint(f"{parent} to {name}", "fixed", parent, name, origin, origin[0, :3])


def read_origin(section: Section, owner: str) -> FloatArray:
    """Return the 4x4 pose under the keys `xyz` and `rpy`; an error says that it is `owner`'s."""
    rotation = rpy_to_matrix(read_values(section, "rpy", f"rpy of {owner}", ANGLE))
    return frozen(rigid(rotation, read_values(section, "xyz", f"xyz of {owner}", LENGTH)))


def read_values(
    section: Section, key: str, label: str, kind: Kind, default: Sequence[float] = (0, 0, 0)
) -> list[float]:
    """Return as many numbers under a key as its default has; an error calls them `label`."""
    items = section.items_of(key, label, len(default), section.get(key, default))
    values = [items.number(index, label, kind) for index in items]
    if max(map(abs, values)) > MAX_MODEL_VALUE:
        section.refuse(key, f"{label} must lie within ±{MAX_MODEL_VALUE:g}")
    return values
