<?xml version="1.0"?>
<!-- A SCARA, which lies along x at zero. The upper arm and the forearm have the lengths a1 and a2,
     at the height d1. The tip is d4 below the wrist. The third and fourth axes point down. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="inc/parts.xacro"/>

  <xacro:macro name="scara" params="prefix parent *origin a1:=0.4 a2:=0.3 d1:=0.5 d4:=0.1">
    <xacro:property name="r" value="${max((fabs(a1) + fabs(a2)) / 20, 0.001)}"/>
    <xacro:robokin_mount><xacro:insert_block name="origin"/></xacro:robokin_mount>

    <link name="${prefix}base_link">
      <xacro:robokin_stand bottom="0" top="${d1}" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint1" parent="base_link" child="link1" xyz="0 0 ${d1}"
                         lower="${-5 * pi / 6}" upper="${5 * pi / 6}"/>
    <xacro:robokin_arm name="${prefix}link1" length="${a1}" radius="${r}" mass="3"/>

    <xacro:robokin_joint name="joint2" parent="link1" child="link2" xyz="${a1} 0 0"
                         lower="${-5 * pi / 6}" upper="${5 * pi / 6}" effort="50"/>
    <link name="${prefix}link2">
      <xacro:robokin_drum radius="${0.9 * r}"/>
      <xacro:robokin_part along="x" start="0" end="${a2}" radius="${0.8 * r}"/>
      <xacro:robokin_block along="z" at="${0.9 * r}" x="${a2}" radius="${0.7 * r}"/>
      <xacro:robokin_mass mass="2" along="x" start="0" end="${a2}" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint3" type="prismatic" parent="link2" child="link3"
                         xyz="${a2} 0 0" axis="0 0 -1" lower="0" upper="0.3" velocity="1"
                         effort="300"/>
    <link name="${prefix}link3">
      <xacro:robokin_rail along="z" start="${-0.9 * r}" end="${0.3 + 3 * r}" radius="${0.7 * r}"/>
      <xacro:robokin_mass mass="0.6" along="z" start="0" end="0.4" radius="${0.5 * r}"/>
    </link>

    <xacro:robokin_joint name="joint4" parent="link3" child="link4" axis="0 0 -1" velocity="6"
                         effort="20"/>
    <link name="${prefix}link4">
      <xacro:robokin_part along="z" start="${-0.85 * r}" end="${-1.6 * r}" radius="${0.85 * r}"
                          color="orange"/>
      <xacro:robokin_part along="z" start="${-r}" end="${1.2 * r - d4}" radius="${0.4 * r}"/>
      <xacro:robokin_mass mass="0.3" along="z" start="0" end="${-d4}" radius="${r}"/>
    </link>

    <xacro:robokin_tool name="${prefix}tool0" parent="${prefix}link4" xyz="0 0 ${-d4}"
                        rpy="${pi} 0 0" along="z" radius="${0.5 * r}"/>
  </xacro:macro>
</robot>
