<?xml version="1.0"?>
<!-- Planar arm with two revolute joints. -->
<robot name="planar_2r" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="l1" default="1.4"/>
  <xacro:arg name="l2" default="1.4"/>

  <xacro:include filename="planar_2r_macro.xacro"/>
  <xacro:planar_2r prefix="" parent="" l1="$(arg l1)" l2="$(arg l2)">
    <origin/>
  </xacro:planar_2r>
</robot>
