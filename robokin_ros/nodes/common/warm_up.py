"""Loads the kernels for the chains that clients are likely to ask about."""

from contextlib import suppress

from robokin_ros.chain import Chain, warm_up
from robokin_ros.errors import RobokinError
from robokin_ros.nodes.common.shared_scene import SharedScene
from robokin_ros.planning.warm_up import warm_up_collisions
from robokin_ros.robot import Robot

_MAX_CHAINS = 8  # Bounds the start-up time of a robot with many groups or leaves.


def warm_up_robot(robot: Robot) -> None:
    """Compile or load what the default chain and the groups need, or else the leaves' chains."""
    named = _chains(robot, [{}, *({"group": name} for name in robot.chain_choice.groups)])
    leaves = [{"tip": leaf} for leaf in robot.tree.leaves(robot.tree.root)]
    for chain in named or _chains(robot, leaves):
        warm_up(chain)


def warm_up_scenes(shared: SharedScene, *, self_by_default: bool, paths: bool) -> None:
    """Read the meshes and load the kernels, if anything is checked."""
    with suppress(RobokinError):  # A request that needs the scene is told why there is none.
        if shared.policy.scene(self_by_default=self_by_default):
            warm_up_collisions(paths=paths)


def _chains(robot: Robot, choices: list[dict[str, str]]) -> list[Chain]:
    chains = []
    for choice in choices[:_MAX_CHAINS]:
        with suppress(RobokinError):  # A client that asks for this chain is told why not.
            chains.append(robot.chain(**choice))  # type: ignore[arg-type]
    return chains
