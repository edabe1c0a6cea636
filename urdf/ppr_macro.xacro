<?xml version="1.0"?>
<!-- Two prismatic joints, along z and x, carry a crank that turns about the negative y axis. The
     crank has the length l3, and hangs down at zero. It is l4 from the prismatic axes, along y. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="inc/parts.xacro"/>

  <xacro:macro name="ppr" params="prefix parent *origin l3:=0.1 l4:=0.35">
    <xacro:property name="r" value="0.035"/>
    <xacro:property name="mast" value="${-4 * r}"/> <!-- Clear of the carriage at joint2 = 0. -->
    <xacro:robokin_mount><xacro:insert_block name="origin"/></xacro:robokin_mount>

    <link name="${prefix}base_link">
      <xacro:robokin_stand bottom="${-4 * r}" top="${-2.5 * r}" radius="${r}" x="${mast}"/>
      <xacro:robokin_rail along="z" start="${-3 * r}" end="${1.5 + 3 * r}" radius="${1.2 * r}"
                          x="${mast}"/>
    </link>

    <xacro:robokin_joint name="joint1" type="prismatic" parent="base_link" child="link1"
                         lower="0" upper="1.5" velocity="2" effort="500"/>
    <link name="${prefix}link1">
      <xacro:robokin_block along="z" at="0" x="${mast}" radius="${r}"/>
      <xacro:robokin_rail along="x" start="${mast}" end="${1 + 3 * r}" radius="${r}"/>
      <xacro:robokin_mass mass="3" along="x" start="0" end="1" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint2" type="prismatic" parent="link1" child="link2" axis="1 0 0"
                         lower="0" upper="1" velocity="2" effort="500"/>
    <link name="${prefix}link2">
      <xacro:robokin_block along="x" at="0" radius="${0.9 * r}"/>
      <xacro:robokin_mass mass="1" along="x" start="${-2 * r}" end="${2 * r}" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint3" parent="link2" child="link3" axis="0 -1 0" velocity="6"
                         effort="20"/>
    <link name="${prefix}link3">
      <xacro:robokin_part along="y" start="${1.3 * r}" end="${3.3 * r}" radius="${1.2 * r}"
                          color="orange"/>
      <xacro:robokin_part along="y" start="0" end="${l4 + 0.8 * r}" radius="${0.6 * r}"/>
      <xacro:robokin_part along="z" start="0" end="${1.4 * r - l3}" y="${l4}" radius="${0.5 * r}"/>
      <xacro:robokin_mass mass="0.5" along="z" start="0" end="${-l3}" y="${l4}" radius="${r}"/>
    </link>

    <xacro:robokin_tool name="${prefix}tool0" parent="${prefix}link3" xyz="0 ${l4} ${-l3}"
                        along="z" back="true" radius="${0.6 * r}"/>
  </xacro:macro>
</robot>
