<?xml version="1.0"?>
<!-- A spherical arm with an offset, like the first three joints of the Stanford arm. The shoulder
     is l1 high. The prismatic axis is l2 from it, and points down at zero. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="inc/parts.xacro"/>

  <xacro:macro name="spherical_rrp" params="prefix parent *origin l1:=0.5 l2:=0.2">
    <xacro:property name="r" value="0.035"/>
    <xacro:robokin_mount><xacro:insert_block name="origin"/></xacro:robokin_mount>

    <link name="${prefix}base_link">
      <xacro:robokin_stand bottom="0" top="${l1 - 4 * r}" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint1" parent="base_link" child="link1" xyz="0 0 ${l1}"/>
    <link name="${prefix}link1">
      <xacro:robokin_part along="z" start="${-4.2 * r}" end="${-2.2 * r}" radius="${1.6 * r}"
                          color="orange"/>
      <xacro:robokin_part along="z" start="${-2.2 * r}" end="0" radius="${r}"/>
      <xacro:robokin_mass mass="1" along="z" start="${-4 * r}" end="0" radius="${1.6 * r}"/>
    </link>

    <xacro:robokin_joint name="joint2" parent="link1" child="link2" rpy="${pi / 2} 0 0"/>
    <link name="${prefix}link2">
      <xacro:robokin_drum radius="${r}"/>
      <xacro:robokin_part along="x" start="0" end="${l2}" radius="${0.85 * r}"/>
      <xacro:robokin_block along="y" at="${1.1 * r}" x="${l2}" radius="${0.85 * r}"/>
      <xacro:robokin_mass mass="1.5" along="x" start="0" end="${l2}" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint3" type="prismatic" parent="link2" child="link3"
                         xyz="${l2} 0 0" rpy="${pi / 2} 0 0" lower="0" upper="1" velocity="2"
                         effort="500"/>
    <link name="${prefix}link3">
      <xacro:robokin_rail along="z" start="${-1 - 3 * r}" end="${-1.7 * r}" radius="${0.85 * r}"/>
      <xacro:robokin_mass mass="1" along="z" start="-1" end="0" radius="${0.5 * r}"/>
    </link>

    <xacro:robokin_tool name="${prefix}tool0" parent="${prefix}link3" along="z"
                        radius="${0.7 * r}"/>
  </xacro:macro>
</robot>
