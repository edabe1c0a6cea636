<?xml version="1.0"?>
<!-- A planar arm whose forearm slides. The upper arm has the length l1, and lies along x at zero.
     The third joint's value is the signed distance from the elbow to the tip. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="inc/parts.xacro"/>

  <xacro:macro name="planar_rrp" params="prefix parent *origin l1:=1">
    <xacro:property name="r" value="0.07"/>
    <xacro:robokin_mount><xacro:insert_block name="origin"/></xacro:robokin_mount>

    <link name="${prefix}base_link">
      <xacro:robokin_stand bottom="${-3 * r}" top="0" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint1" parent="base_link" child="link1" effort="300"/>
    <xacro:robokin_arm name="${prefix}link1" length="${l1}" radius="${r}" mass="2"/>

    <xacro:robokin_joint name="joint2" parent="link1" child="link2" xyz="${l1} 0 0" effort="300"/>
    <link name="${prefix}link2">
      <xacro:robokin_drum radius="${r}"/>
      <xacro:robokin_rail along="x" start="${-4 - 5 * r}" end="4" z="${2 * r}" radius="${0.8 * r}"/>
      <xacro:robokin_mass mass="0.8" along="x" start="-4" end="4" radius="${0.5 * r}"/>
    </link>

    <xacro:robokin_joint name="joint3" type="prismatic" parent="link2" child="link3" axis="1 0 0"
                         lower="-4" upper="4" velocity="4" effort="200"/>
    <link name="${prefix}link3">
      <xacro:robokin_block along="x" at="${-2.6 * r}" z="${1.9 * r}" radius="${r}"/>
      <xacro:robokin_mass mass="0.2" along="x" start="${-5 * r}" end="0" radius="${r}"/>
    </link>

    <xacro:robokin_tool name="${prefix}tool0" parent="${prefix}link3" radius="${r}"/>
  </xacro:macro>
</robot>
