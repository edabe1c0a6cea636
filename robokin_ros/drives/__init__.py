"""Motors, transmissions and encoders: their emulation, and the formulas that size them."""

from robokin_ros.drives.emulator import Emulator
from robokin_ros.drives.encoder_sizing import size_encoder
from robokin_ros.drives.faults import Faults
from robokin_ros.drives.motor_loads import motor_loads
from robokin_ros.drives.motor_sizing import size_motor
from robokin_ros.drives.robot_sizing import peak_motor_speeds, tip_error, tip_speed, tip_step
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
    "motor_loads",
    "motor_torque",
    "peak_motor_speeds",
    "size_encoder",
    "size_motor",
    "tip_error",
    "tip_speed",
    "tip_step",
    "transmission_ratio",
    "turn_bits",
]
