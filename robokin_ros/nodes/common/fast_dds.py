"""Works round faults of Fast DDS that show on a busy machine."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from robokin_ros.model.packages import package_version, share_folder

if TYPE_CHECKING:
    from rclpy.node import Node

# rmw_fastrtps_cpp::get_domain_participant(rmw_node_t*)
_GET_PARTICIPANT = "_ZN16rmw_fastrtps_cpp22get_domain_participantEP10rmw_node_s"
# DomainParticipant::set_listener(DomainParticipantListener*, std::chrono::seconds)
_SET_LISTENER = (
    "_ZN8eprosima7fastdds3dds17DomainParticipant12set_listener"
    "EPNS1_25DomainParticipantListenerENSt6chrono8durationIlSt5ratioILl1ELl1EEEE"
)
_SHARED_PROFILE = "fastdds.xml"  # Suits any program, so a user may have named it for all of them.
_LOCALHOST_PROFILE = "fastdds_node_localhost.xml"
_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
_TRANSPORTS = "FASTDDS_BUILTIN_TRANSPORTS"
_CALLBACK_TIMEOUT = 60  # s to wait for a callback, which takes milliseconds


def use_our_profile(name: str = _SHARED_PROFILE) -> bool:
    """Name a profile in `config/`, unless the user has chosen transports or a profile not ours.

    Returns:
        Whether it is named.
    """
    folder = share_folder() / "config"
    old, new = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
    chosen = filter(None, map(os.environ.get, (old, new, _TRANSPORTS)))
    if any(Path(each).resolve() != (folder / _SHARED_PROFILE).resolve() for each in chosen):
        return False
    # Fast DDS 2 reads only the old name, and beside Fast DDS 3 that name draws a warning.
    os.environ[new if _rmw_version() >= (9, 3) else old] = str(folder / name)
    return True


def configure_node(middleware: str) -> None:
    """Set up a node's process so that no client can halt it, unless the user has chosen otherwise.

    A writer waits for the lock of a reader's port in shared memory, and a reader that is killed
    or suspended may hold it. So a node uses UDP alone.

    Args:
        middleware: The name of the RMW implementation in use.
    """
    if _can_replace_localhost_range(middleware):
        if use_our_profile(_LOCALHOST_PROFILE):
            os.environ[_RANGE] = "SYSTEM_DEFAULT"
    elif use_our_profile("fastdds_node.xml"):
        os.environ[_TRANSPORTS] = "UDPv4"


def _can_replace_localhost_range(middleware: str) -> bool:
    """Return whether the range is LOCALHOST, and our profile is sure to do the same."""
    return (
        os.environ.get(_RANGE) == "LOCALHOST"
        and middleware.startswith("rmw_fastrtps")
        and _rmw_version() >= (7, 1)  # Humble has no ranges.
        and not os.environ.get("ROS_STATIC_PEERS")
        and os.environ.get("ROS_LOCALHOST_ONLY") != "1"
        and (share_folder() / "config" / _LOCALHOST_PROFILE).is_file()
        # Fast DDS also reads these from the working directory, and they would override ours.
        and not any(Path().glob("DEFAULT_FAST*_PROFILES.xml"))
    )


def _rmw_version() -> tuple[int, ...]:
    return package_version("rmw_fastrtps_cpp", near=sys.prefix)


def stop_discovery(node: "Node") -> None:
    """Make it safe to destroy the last node of a context, which learns of no peer after this.

    Destroying it waits, with no time limit, for any discovery callback to end. In the build of
    Fast DDS on PyPI that endless deadline overflows, and the wait spins for ever. So wait here
    first, with a limit. Other builds lie outside Python's environment, and are left alone.
    """
    with suppress(OSError, AttributeError):
        paths = (Path(sys.prefix, "lib", name) for name in ("librcl.so", "librmw_fastrtps_cpp.so"))
        rcl, rmw = (ctypes.CDLL(str(path), mode=os.RTLD_NOLOAD) for path in paths)
        pointer = ctypes.c_void_p
        getter = ctypes.CFUNCTYPE(pointer, pointer)
        rmw_node = getter(("rcl_node_get_rmw_handle", rcl))(node.handle.pointer)
        if participant := getter((_GET_PARTICIPANT, rmw))(rmw_node):
            rmw[_SET_LISTENER](pointer(participant), None, ctypes.c_int64(_CALLBACK_TIMEOUT))
