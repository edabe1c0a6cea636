<?xml version="1.0"?>
<!-- Planar arm with three revolute joints, lying along y at zero. -->
<robot name="planar_3r_y" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="l1" default="0.5"/>
  <xacro:arg name="l2" default="0.4"/>
  <xacro:arg name="l3" default="0.2"/>

  <xacro:include filename="planar_3r_y_macro.xacro"/>
  <xacro:planar_3r_y prefix="" parent="" l1="$(arg l1)" l2="$(arg l2)" l3="$(arg l3)">
    <origin/>
  </xacro:planar_3r_y>
</robot>
