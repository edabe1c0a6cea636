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
_CALLBACK_TIMEOUT = 60  # s to wait for a callback, which takes milliseconds


def use_our_profile(name: str = _SHARED_PROFILE) -> None:
    """Name a profile in `config/`, unless the user has chosen transports or a profile not ours."""
    folder = share_folder() / "config"
    old, new = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
    chosen = filter(None, map(os.environ.get, (old, new, "FASTDDS_BUILTIN_TRANSPORTS")))
    if all(Path(each).resolve() == (folder / _SHARED_PROFILE).resolve() for each in chosen):
        # Fast DDS 2 reads only the old name, and beside Fast DDS 3 that name draws a warning.
        has_fast_dds_3 = package_version("rmw_fastrtps_cpp", near=sys.prefix) >= (9, 3)
        os.environ[new if has_fast_dds_3 else old] = str(folder / name)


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
