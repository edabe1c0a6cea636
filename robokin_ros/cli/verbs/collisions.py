"""`robokin collisions`: what collides in a configuration, and how much room there is."""

from robokin_ros.cli import parsing
from robokin_ros.cli.chain_output import chain_keys
from robokin_ros.cli.options import AsJson, ChainOptions, Joints, with_shared_options
from robokin_ros.cli.output import NO_SOLUTION, format_number, print_fields, print_json


@with_shared_options
def command(options: ChainOptions, joints: Joints = "", as_json: AsJson = False) -> int:
    """Check the robot against itself and the config's obstacles. In a collision, exit with 1."""
    from robokin_ros.collision import Scene

    chain = options.chain
    q, scene = parsing.joints(joints, chain), Scene(chain.robot)
    contacts, (distance, nearest) = scene.contacts(chain, q), scene.clearance(chain, q)
    if as_json:
        found = {"collides": bool(contacts), "contacts": contacts, "clearance": distance}
        given = {"joints": q, "obstacles": list(scene.obstacles), "padding": scene.padding}
        print_json({**found, "nearest": nearest, **given, **chain_keys(chain)})
    else:
        between = " m, between {} and {}".format(*nearest) if nearest else ""
        fields = {
            "collides": bool(contacts),
            "contacts": "; ".join(scene.describe([pair]) for pair in contacts) or "none",
            "clearance": format_number(distance) + between if nearest else "no pair is checked",
            "obstacles": ", ".join(scene.obstacles) or "none",
        }
        print_fields(fields)
    return NO_SOLUTION if contacts else 0
