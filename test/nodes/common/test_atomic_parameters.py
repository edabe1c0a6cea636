from support.ros import Client

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.parameter import Parameter
from sensor_msgs.msg import JointState

import robokin_ros as rk


def test_a_refused_atomic_change_changes_nothing():
    with Client() as client:
        reports = client.listen(DiagnosticArray, "/diagnostics")
        readings = client.listen(JointState, "joint_states")
        client.start("encoder_emulator", **{"faults.noise": 0.25})
        client.describe(rk.load("planar_prr").urdf)

        def change(**faults):
            values = [
                Parameter(f"faults.{k}", value=v).to_parameter_msg() for k, v in faults.items()
            ]
            name = "encoder_emulator/set_parameters_atomically"
            return client.call(SetParametersAtomically, name, parameters=values).result

        def in_force():
            return (
                {pair.key: pair.value for pair in reports[-1].status[0].values} if reports else {}
            )

        client.until(lambda: readings)  # It has the robot, so it can refuse a joint.
        refusal = change(noise=0.5, stuck=True, joints="nose")
        assert not refusal.successful and "nose" in refusal.reason
        assert change(seed=7, offset=0.125).successful
        client.until(lambda: "faults.seed" in in_force())
        expected = {"faults.seed": "7", "faults.noise": "0.25", "faults.offset": "0.125"}
        assert in_force() == {"rate": "100.0", **expected}
