<?xml version="1.0"?>
<!-- Arm with a spherical shoulder and an elbow, redundant for position. -->
<robot name="spherical_shoulder_4r" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="d1" default="0.4"/>
  <xacro:arg name="d3" default="0.5"/>
  <xacro:arg name="a4" default="0.3"/>

  <xacro:include filename="spherical_shoulder_4r_macro.xacro"/>
  <xacro:spherical_shoulder_4r prefix="" parent="" d1="$(arg d1)" d3="$(arg d3)" a4="$(arg a4)">
    <origin/>
  </xacro:spherical_shoulder_4r>
</robot>
