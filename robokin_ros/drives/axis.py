"""One emulated joint: its servo, its encoder, and the backlash between motor and link."""

from robokin_ros.drives.drive import drive_of
from robokin_ros.drives.encoder import Encoder
from robokin_ros.drives.inertia import link_inertia
from robokin_ros.drives.servo import DcServo, IdealServo
from robokin_ros.robot import Robot


class Axis:
    """Times are seconds since power-up.

    Attributes:
        position: The joint's true value [rad or m].
        velocity: The joint's true velocity [rad/s or m/s].
    """

    def __init__(
        self, robot: Robot, joint: str, position: float, model: str | None, velocity_window: float
    ) -> None:
        drive = drive_of(robot, joint)
        self.servo: IdealServo | DcServo = IdealServo(position)
        if (model or drive.motor.model) == "dc_motor":
            stated = drive.motor.link_inertia
            load = link_inertia(robot, joint) if stated is None else stated
            self.servo = DcServo(drive, load, position)
        self.encoder = Encoder(drive, position, velocity_window)
        self.position = position
        self.velocity = 0.0
        self._on_motor = drive.encoder.mount == "motor"
        self._slack = drive.backlash / 2

    def command(self, time: float, position: float, velocity: float | None, age: float) -> None:
        """Hand the servo a command that was issued `age` seconds ago."""
        if self._slack:  # The joint must feel each reversal, also between two readings.
            self.advance(time)
        self.servo.command(time, position, velocity, age)

    def advance(self, time: float) -> float:
        """Move on to a time, and return the joint value that a faultless encoder would see."""
        self.servo.advance(time)
        motor, velocity = self.servo.position, self.servo.velocity
        if not self._slack:
            self.position, self.velocity = motor, velocity
            return motor
        # The joint stays where it is until the motor has taken up the slack.
        behind, ahead = motor - self._slack, motor + self._slack
        self.position = min(max(self.position, behind), ahead)
        pushed = self.position == (behind if velocity > 0 else ahead)
        self.velocity = velocity if pushed else 0.0
        return motor if self._on_motor else self.position
