<?xml version="1.0"?>
<!-- A two-link arm on a rail along x. Both links have the length L, and lie along x at zero. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="inc/parts.xacro"/>

  <xacro:macro name="planar_prr" params="prefix parent *origin L:=0.5">
    <xacro:property name="r" value="${max(fabs(L) / 14, 0.001)}"/>
    <xacro:robokin_mount><xacro:insert_block name="origin"/></xacro:robokin_mount>

    <link name="${prefix}base_link">
      <xacro:robokin_rail along="x" start="${-1 - 3 * r}" end="${1.5 + 3 * r}" z="${-2.8 * r}"
                          radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint1" type="prismatic" parent="base_link" child="link1"
                         axis="1 0 0" lower="-1" upper="1.5" velocity="2" effort="500"/>
    <link name="${prefix}link1">
      <xacro:robokin_block along="x" at="0" z="${-2.8 * r}" radius="${r}"/>
      <xacro:robokin_mass mass="2" along="x" start="${-2 * r}" end="${2 * r}" z="${-2.8 * r}"
                          radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint2" type="continuous" parent="link1" child="link2"/>
    <xacro:robokin_arm name="${prefix}link2" length="${L}" radius="${r}" mass="1.5"/>

    <xacro:robokin_joint name="joint3" type="continuous" parent="link2" child="link3"
                         xyz="${L} 0 0" velocity="6" effort="50"/>
    <xacro:robokin_arm name="${prefix}link3" length="${L}" radius="${0.85 * r}" mass="1"
                       last="true"/>

    <xacro:robokin_tool name="${prefix}tool0" parent="${prefix}link3" xyz="${L} 0 0"
                        radius="${0.85 * r}"/>
  </xacro:macro>
</robot>
