"""The part of the pip build that pyproject.toml cannot express. colcon uses CMakeLists.txt."""

import shutil
from pathlib import Path

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).parent
SHARED_FOLDERS = ("action", "config", "msg", "srv", "urdf")

# Elsewhere the extra installs nothing, and `robokin up` says how to get ROS.
HAS_ROS_WHEELS = (
    'sys_platform == "linux" and platform_machine == "x86_64" and python_version < "3.14"'
)
ROS_WHEELS = [
    line for line in (ROOT / "ros-wheels.txt").read_text().splitlines() if not line.startswith("#")
]
INTERFACE_BUILD = ["catkin-pkg>=1", "cmake>=3.24", "empy>=4,<5", "ninja>=1.11", "setuptools>=64"]
UP = ["pycollada>=0.8", "setproctitle>=1.3", "trimesh>=4", "viser>=1.1.1,<1.2"]

# It needs NumPy 2, and has no wheel for Windows.
COLLISION = ['coal>=3.0.1; sys_platform != "win32"']

EXTRAS = {
    "collision": COLLISION,
    "ros": [f"{name}; {HAS_ROS_WHEELS}" for name in ROS_WHEELS + INTERFACE_BUILD + UP] + COLLISION,
    "test": [
        "furo>=2024.8",
        "griffe>=1.5",
        "hypothesis>=6.100",
        "import-linter>=2",
        "mujoco>=3",
        "mypy>=1.10",
        "myst-parser>=4",
        'ompl>=2; sys_platform == "linux" and platform_machine == "x86_64"',
        "pin>=3",
        "playwright>=1.40",
        "pytest>=7.4,<8.4",  # launch_pytest cannot run under a later one.
        "pytest-xdist>=3.8",
        "ruff>=0.17,<0.18",
        "sphinx>=8",
        'toppra>=0.6.10; sys_platform == "linux" and platform_machine == "x86_64"',
        "types-pyyaml",
    ],
}


class BuildWithSharedFolders(build_py):
    """Puts the folders that ROS keeps in share/ into the wheel."""

    def run(self) -> None:
        """Copy them after the modules; an editable install reads them from the checkout."""
        package = Path(self.build_lib, "robokin_ros")
        shutil.rmtree(package, ignore_errors=True)  # An earlier build may hold deleted files.
        super().run()
        if not self.editable_mode:
            for name in SHARED_FOLDERS:
                shutil.copytree(ROOT / name, package / "share" / name)


setup(
    # Naming the root makes an editable install a plain path entry, which the generated
    # robokin_ros.msg can extend. An import hook would lose against it.
    package_dir={"": "."},
    packages=find_packages(include=["robokin_ros", "robokin_ros.*"]),
    package_data={"robokin_ros": ["py.typed"], "robokin_ros.standalone": ["definitions/**/*"]},
    include_package_data=False,
    extras_require=EXTRAS,
    cmdclass={"build_py": BuildWithSharedFolders},
)
