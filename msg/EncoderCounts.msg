# Raw encoder readings. They wrap as the hardware's would.

std_msgs/Header header
string[] name   # The joints.
int64[] count
float64[] step  # [rad or m] of joint motion per count; negative if the count falls as the joint advances.
bool[] index    # An index pulse passed since the previous message.
bool[] homed    # The count is referenced to the joint's zero.
