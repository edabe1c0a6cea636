# The motors behind the joints, seen at the motor shaft.

std_msgs/Header header
string[] name      # The joints.
float64[] speed    # [rad/s]
float64[] voltage  # [V]
float64[] current  # [A]
float64[] torque   # [N m]
bool[] saturated   # The voltage or current limit is reached.
