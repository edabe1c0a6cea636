<?xml version="1.0"?>
<!-- Industrial six-axis arm with a spherical wrist. -->
<robot name="elbow_6r" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="d1" default="0.45"/>
  <xacro:arg name="a1" default="0.12"/>
  <xacro:arg name="a2" default="0.55"/>
  <xacro:arg name="a3" default="0.1"/>
  <xacro:arg name="d4" default="0.55"/>
  <xacro:arg name="d6" default="0.18"/>

  <xacro:include filename="elbow_6r_macro.xacro"/>
  <xacro:elbow_6r prefix="" parent="" d1="$(arg d1)" a1="$(arg a1)" a2="$(arg a2)"
                  a3="$(arg a3)" d4="$(arg d4)" d6="$(arg d6)">
    <origin/>
  </xacro:elbow_6r>
</robot>
