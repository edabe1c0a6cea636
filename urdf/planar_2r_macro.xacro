<?xml version="1.0"?>
<!-- The classic two-link arm. The upper arm has the length l1, and the forearm l2. At zero, both
     lie along x. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="inc/parts.xacro"/>

  <xacro:macro name="planar_2r" params="prefix parent *origin l1:=1.4 l2:=1.4">
    <xacro:property name="r" value="${max((fabs(l1) + fabs(l2)) / 40, 0.001)}"/>
    <xacro:robokin_mount><xacro:insert_block name="origin"/></xacro:robokin_mount>

    <link name="${prefix}base_link">
      <xacro:robokin_stand bottom="${-3 * r}" top="0" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint1" parent="base_link" child="link1"
                         lower="${-pi / 2}" upper="${pi / 2}" effort="300"/>
    <xacro:robokin_arm name="${prefix}link1" length="${l1}" radius="${r}" mass="2"/>

    <xacro:robokin_joint name="joint2" parent="link1" child="link2" xyz="${l1} 0 0"
                         lower="0" upper="${pi / 2}"/>
    <xacro:robokin_arm name="${prefix}link2" length="${l2}" radius="${0.85 * r}" mass="1"
                       last="true"/>

    <xacro:robokin_tool name="${prefix}tool0" parent="${prefix}link2" xyz="${l2} 0 0"
                        radius="${0.85 * r}"/>
  </xacro:macro>
</robot>
