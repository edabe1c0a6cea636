<?xml version="1.0"?>
<!-- An arm with a spherical shoulder at the height d1, and an elbow. At zero the upper arm, of the
     length d3, points down, and the forearm, of the length a4, lies along x. Every joint turns
     about its own z axis. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="inc/parts.xacro"/>

  <xacro:macro name="spherical_shoulder_4r" params="prefix parent *origin d1:=0.4 d3:=0.5 a4:=0.3">
    <xacro:property name="r" value="${max((fabs(d3) + fabs(a4)) / 26, 0.001)}"/>
    <xacro:robokin_mount><xacro:insert_block name="origin"/></xacro:robokin_mount>

    <link name="${prefix}base_link">
      <xacro:robokin_stand bottom="0" top="${d1 - 4 * r}" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint1" parent="base_link" child="link1" xyz="0 0 ${d1}"/>
    <link name="${prefix}link1">
      <xacro:robokin_part along="z" start="${-4.2 * r}" end="${-2.2 * r}" radius="${1.6 * r}"
                          color="orange"/>
      <xacro:robokin_part along="z" start="${-2.2 * r}" end="0" radius="${r}"/>
      <xacro:robokin_mass mass="1" along="z" start="${-4 * r}" end="0" radius="${1.6 * r}"/>
    </link>

    <xacro:robokin_joint name="joint2" parent="link1" child="link2" rpy="${pi / 2} 0 0"/>
    <link name="${prefix}link2">
      <xacro:robokin_drum radius="${r}"/>
      <xacro:robokin_part along="y" start="0" end="${-3 * r}" radius="${r}"/>
      <xacro:robokin_mass mass="1" along="y" start="0" end="${-3 * r}" radius="${1.6 * r}"/>
    </link>

    <xacro:robokin_joint name="joint3" parent="link2" child="link3" rpy="${pi / 2} 0 0"/>
    <link name="${prefix}link3">
      <xacro:robokin_part along="z" start="${2.5 * r}" end="${4.5 * r}" radius="${1.4 * r}"
                          color="orange"/>
      <xacro:robokin_part along="z" start="${3 * r}" end="${d3}" radius="${0.95 * r}"/>
      <xacro:robokin_mass mass="1.5" along="z" start="0" end="${d3}" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint4" parent="link3" child="link4" xyz="0 0 ${d3}"
                         rpy="${-pi / 2} 0 0" effort="50"/>
    <xacro:robokin_arm name="${prefix}link4" length="${a4}" radius="${0.85 * r}" mass="0.8"
                       last="true"/>

    <!-- The gripper frame: its z axis is the approach direction, along the forearm. -->
    <xacro:robokin_tool name="${prefix}tool0" parent="${prefix}link4" xyz="${a4} 0 0"
                        rpy="${pi / 2} 0 ${pi / 2}" along="z" radius="${0.85 * r}"/>
  </xacro:macro>
</robot>
