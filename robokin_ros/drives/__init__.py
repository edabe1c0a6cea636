"""Motors, transmissions and encoders: their emulation, and the formulas that size them."""

from robokin_ros.drives.emulator import Emulator
from robokin_ros.drives.faults import Faults
from robokin_ros.drives.robot_sizing import peak_motor_speeds, tip_error
from robokin_ros.drives.sizing import (
    counter_bits,
    encoder_tracks,
    matched_inertia,
    matched_ratio,
    motor_torque,
    transmission_ratio,
    turn_bits,
)

__all__ = [
    "Emulator",
    "Faults",
    "counter_bits",
    "encoder_tracks",
    "matched_inertia",
    "matched_ratio",
    "motor_torque",
    "peak_motor_speeds",
    "tip_error",
    "transmission_ratio",
    "turn_bits",
]
