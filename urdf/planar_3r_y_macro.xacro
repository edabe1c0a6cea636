<?xml version="1.0"?>
<!-- A planar arm whose upper arm, forearm and hand have the lengths l1, l2 and l3. At zero it lies
     along y, so its yaw is then a quarter turn. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="inc/parts.xacro"/>

  <xacro:macro name="planar_3r_y" params="prefix parent *origin l1:=0.5 l2:=0.4 l3:=0.2">
    <xacro:property name="r" value="${max((fabs(l1) + fabs(l2) + fabs(l3)) / 34, 0.001)}"/>
    <xacro:robokin_mount><xacro:insert_block name="origin"/></xacro:robokin_mount>

    <link name="${prefix}base_link">
      <xacro:robokin_stand bottom="${-3 * r}" top="0" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint1" parent="base_link" child="link1"/>
    <xacro:robokin_arm name="${prefix}link1" along="y" length="${l1}" radius="${r}" mass="2"/>

    <xacro:robokin_joint name="joint2" parent="link1" child="link2" xyz="0 ${l1} 0"/>
    <xacro:robokin_arm name="${prefix}link2" along="y" length="${l2}" radius="${0.85 * r}"
                       mass="1.2"/>

    <xacro:robokin_joint name="joint3" parent="link2" child="link3" xyz="0 ${l2} 0" velocity="6"
                         effort="20"/>
    <xacro:robokin_arm name="${prefix}link3" along="y" length="${l3}" radius="${0.7 * r}"
                       mass="0.5" last="true"/>

    <xacro:robokin_tool name="${prefix}tool0" parent="${prefix}link3" xyz="0 ${l3} 0"
                        rpy="0 0 ${pi / 2}" radius="${0.7 * r}"/>
  </xacro:macro>
</robot>
