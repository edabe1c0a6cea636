"""Which chain is meant, where the caller names a group or leaves an end of the chain out."""

from collections.abc import Mapping
from functools import cache, cached_property

from robokin_ros.errors import InputError
from robokin_ros.model.config.defaults import DEFAULT_TASK
from robokin_ros.model.config.group import Group
from robokin_ros.model.config.reader import Config
from robokin_ros.model.limbs import names
from robokin_ros.model.tree import MULTI_DOF_KINDS, Tree
from robokin_ros.wording import list_names, shorten, unknown

_DEFAULT_TIP = "tool0"


class ChainChoice:
    """A robot's groups and its default chain."""

    def __init__(self, described: Tree, config: Config) -> None:
        """The description decides the default tip, so that a new frame cannot change it."""
        self._described, self._tree, self._config = described, config.tree, config
        self._limbs = {limb.name: Group(limb.base, limb.tip) for limb in config.limbs}
        # Every request to a node asks these.
        self._plain_tip, self._only_arm = cache(self._find_plain_tip), cache(self._find_only_arm)
        self._finger_warning = cache(self._find_finger)

    @cached_property
    def groups(self) -> Mapping[str, Group]:
        """Those of the config and its SRDF. Without any, the limbs if there are several."""
        declared = {
            **(self._config.srdf.groups if self._config.srdf else {}),
            **self._config.groups,
        }
        return declared or (self._limbs if len(self._limbs) > 1 else {})

    @cached_property
    def limbs(self) -> Mapping[str, Group]:
        """The groups, if the robot has several limbs; otherwise none."""
        return self.groups if len(self._limbs) > 1 or len(self.arms) > 1 else {}

    @property
    def has_default(self) -> bool:
        """Whether there is a chain to take when neither a tip nor a group is named."""
        config = self._config
        return bool(config.tip or config.base or self._plain_tip(None) or len(self.arms) == 1)

    @cached_property
    def arms(self) -> Mapping[str, Group]:
        """One chain for each arm: from the SRDF, or else from the structure."""
        found = {limb.name: self._limbs[limb.name] for limb in self._config.limbs if limb.is_arm}
        return self._srdf_arms() or found

    def choose(self, given: Group, group: str | None = None) -> tuple[str, str, str]:
        """Return the base link, the tip link and the task of a chain.

        Each is taken from the first that has it: `given`, the group named `group`, the config's
        own keys, and the defaults.
        """
        for name, value in {**vars(given), "group": group}.items():
            if value is not None and not isinstance(value, str):
                raise InputError(f"{name} must be text, not {shorten(repr(value))}")
        config, tree, named = self._config, self._tree, self._group(group) if group else Group()
        base = given.base or named.base or config.base
        tip = given.tip or named.tip or config.tip
        task = given.task or named.task or config.task or DEFAULT_TASK
        for kind, link in (("base link", base), ("tip link", tip)):
            if link and link not in tree.links:
                raise InputError(unknown(kind, link, tree.links))
        tip = tip or self._plain_tip(base)
        if tip is None:
            arm = self._only_arm(base)
            base, tip = base or arm.base, arm.tip
        assert tip
        return base or self._default_base(tip), tip, task

    def finger_in(self, given: Group, group: str | None) -> str | None:
        """Return a warning if no tip is named, and the one that is taken lies on a finger."""
        named = self._group(group) if group else Group()
        if given.tip or named.tip or self._config.tip:
            return None
        return self._finger_warning(given.base or named.base or self._config.base)

    def _find_finger(self, base: str | None) -> str | None:
        if (tip := self._plain_tip(base)) is None:
            return None
        way = {joint.name for joint in self._tree.joints_to(tip)}
        for limb in self._config.limbs:
            for finger in filter(way.__contains__, limb.fingers):
                return (
                    f"the chain ends at {tip!r}, so it takes {finger!r} for a joint of the arm, "
                    f"but that looks like a gripper's; name the tip {limb.tip!r} to leave it out"
                )
        return None

    @property
    def main(self) -> Group:
        """The chain to show: the default without its finger, or else the first arm or limb."""
        config = self._config
        if config.tip or (self._plain_tip(config.base) and not self.finger_in(Group(), None)):
            return Group()
        first = next(iter((self.arms or self._limbs).values()), Group())
        return Group(config.base or first.base, first.tip)

    def _group(self, name: str) -> Group:
        """A limb's name serves also where the groups are the config's."""
        srdf = self._config.srdf
        if name in self.groups:
            return self.groups[name]
        if srdf and name in srdf.other_groups:
            raise InputError(
                f"the SRDF's group {name!r} is not one chain of joints; "
                f"those that are: {list_names(list(self.groups)) or 'none'}"
            )
        if name in self._limbs and len(self._limbs) > 1:
            return self._limbs[name]
        raise InputError(unknown("group", name, self.groups))

    def _find_plain_tip(self, base: str | None) -> str | None:
        """Return `tool0` or the only leaf, if there is such a link."""
        if _DEFAULT_TIP in self._described.links and base != _DEFAULT_TIP:
            return _DEFAULT_TIP
        leaves = self._leaves(base)
        return leaves[0] if len(leaves) == 1 else None

    def _leaves(self, base: str | None) -> list[str]:
        tree = self._described
        below = tree.leaves(base or tree.root)
        return below or [leaf for leaf in tree.leaves(tree.root) if leaf != base]

    def _find_only_arm(self, base: str | None) -> Group:
        robot, leaves = f"robot {self._tree.name!r}", self._leaves(base)
        if not leaves:
            raise InputError(
                f"{robot} has no link beyond {base or self._tree.root!r} to serve as the tip"
            )
        beyond = {
            name: arm
            for name, arm in {**self._limbs, **self.arms}.items()
            if any(joint.parent == base for joint in self._tree.joints_to(arm.tip or ""))
        }
        arms = (
            {name: arm for name, arm in self.arms.items() if name in beyond} or beyond or self.arms
        )
        if len(arms) == 1:
            return next(iter(arms.values()))
        choices = arms or self._limbs
        problem = "no arm, so name the tip"
        if len(choices) > 1:
            kind = "arms" if arms else "limbs"
            problem = f"several {kind}, so name the tip or a group ({list_names(list(choices))})"
        raise InputError(f"{robot} has {problem}; the leaves are: {list_names(leaves)}")

    def _srdf_arms(self) -> dict[str, Group]:
        """Return the likeliest of each set of groups that end in the same joint."""
        srdf, limbs = self._config.srdf, self._config.limbs
        if srdf is None:
            return {}
        fingers = {finger for limb in limbs for finger in limb.fingers}
        ends = {limb.joints[-1] for limb in limbs if limb.is_arm}
        joints = {
            name: self._tree.driving_joints(group.base or "", group.tip or "")
            for name, group in srdf.groups.items()
            if name not in srdf.effectors or name in srdf.carriers
        }
        arms = [name for name in joints if joints[name][-1] in ends] or [
            name
            for name in joints
            if (name in srdf.carriers or names.is_arm(name)) and not fingers >= {*joints[name]}
        ]
        chosen: dict[str, str] = {}
        half = max((len(joints[name]) for name in arms), default=0) / 2  # As a wrist's group has.
        for name in sorted(arms, key=lambda n: (n not in srdf.carriers, len(joints[n]) <= half)):
            chosen.setdefault(joints[name][-1], name)
        return {name: srdf.groups[name] for name in arms if name in chosen.values()}

    def _default_base(self, tip: str) -> str:
        """Return the root, or the child of the last floating or planar joint on the way."""
        free = [j for j in self._tree.joints_to(tip) if j.kind in MULTI_DOF_KINDS]
        return free[-1].child if free else self._tree.root
