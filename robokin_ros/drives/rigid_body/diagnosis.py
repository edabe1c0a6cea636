"""Says why a drive does not follow its commands."""

from robokin_ros.drives.drive import Drive
from robokin_ros.drives.servo import MotorState
from robokin_ros.drives.tuning import peak_current

_AT_LIMIT = 0.999  # Of the current limit.


def why_behind(drive: Drive, motor: MotorState, error: float, weight: float) -> str:
    """Explain a saturated drive that is `error` from its setpoint, and has to hold `weight`."""
    config, joint = drive.motor, drive.joint
    unit = "N m" if joint.is_revolute else "N"
    peak = config.torque_constant * peak_current(config) * abs(drive.ratio)
    off = f"{abs(error):.3g} {joint.unit} from its command"
    if not peak:
        return f"{joint.name} is {off}: its motor is off, as its current_limit is 0"
    if weight > peak:
        return (
            f"{joint.name} sags, and is {off}: its drive is too weak, as gravity takes "
            f"{weight:.4g} {unit} and the motor gives {peak:.4g} {unit} at its current limit of "
            f"{peak_current(config):.4g} A; lighten the payload, or raise the current_limit or "
            "the ratio"
        )
    if abs(motor.current) >= _AT_LIMIT * config.current_limit:
        return (
            f"{joint.name} lags, and is {off}: its motor is at its current limit of "
            f"{config.current_limit:.4g} A, which gives {peak:.4g} {unit}; accelerate more gently, "
            "or raise the current_limit"
        )
    return (
        f"{joint.name} lags, and is {off}: its motor is at its voltage limit of "
        f"{config.voltage_limit:.4g} V; move more slowly, or raise the voltage_limit"
    )


def at_stop(drive: Drive, position: float) -> str:
    """Say that a joint presses against an end stop."""
    joint = drive.joint
    return (
        f"{joint.name} is against its end stop at {position:.4g} {joint.unit}, "
        f"beyond its limits of {joint.lower:.4g} and {joint.upper:.4g}"
    )


def ran_away(drive: Drive) -> str:
    """Say that the simulation could not follow a joint."""
    return (
        f"{drive.joint.name} became too fast to simulate, so the arm was stopped where it was; "
        "check that gravity, the masses and the drives are in SI units"
    )
