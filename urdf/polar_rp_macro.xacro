<?xml version="1.0"?>
<!-- A polar arm, which lies along y at zero. The sleeve is l1 from the axis, the retracted tip is
     l2 beyond the sleeve, and the stroke is q2max. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="inc/parts.xacro"/>

  <xacro:macro name="polar_rp" params="prefix parent *origin l1:=0.3 l2:=0.2 q2max:=0.5">
    <xacro:property name="r" value="${max((fabs(l1) + fabs(l2) + fabs(q2max)) / 32, 0.001)}"/>
    <xacro:robokin_mount><xacro:insert_block name="origin"/></xacro:robokin_mount>

    <link name="${prefix}base_link">
      <xacro:robokin_stand bottom="${-3 * r}" top="${-r}" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint1" parent="base_link" child="link1"
                         lower="${-3 * pi / 4}" upper="${3 * pi / 4}"/>
    <link name="${prefix}link1">
      <xacro:robokin_drum radius="${r}"/>
      <xacro:robokin_part along="y" start="0" end="${l1 - 2 * r}" radius="${r}"/>
      <xacro:robokin_block along="y" at="${l1 - 2.4 * r}" radius="${r}"/>
      <xacro:robokin_mass mass="2" along="y" start="0" end="${l1}" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint2" type="prismatic" parent="link1" child="link2"
                         xyz="0 ${l1} 0" axis="0 1 0" lower="0" upper="${q2max}" velocity="1"
                         effort="300"/>
    <link name="${prefix}link2">
      <xacro:robokin_rail along="y" start="${-q2max - r}" end="${l2 - 2 * r}" radius="${r}"/>
      <xacro:robokin_mass mass="1" along="y" start="${-q2max}" end="${l2}" radius="${0.6 * r}"/>
    </link>

    <xacro:robokin_tool name="${prefix}tool0" parent="${prefix}link2" xyz="0 ${l2} 0"
                        rpy="${-pi / 2} 0 0" along="z" radius="${0.85 * r}"/>
  </xacro:macro>
</robot>
