<?xml version="1.0"?>
<!-- Planar torso with two arms of two revolute joints each. -->
<robot name="two_arm" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="L0" default="1"/>
  <xacro:arg name="Lr1" default="1"/>
  <xacro:arg name="Lr2" default="1"/>
  <xacro:arg name="Ll1" default="1"/>
  <xacro:arg name="Ll2" default="1"/>

  <xacro:include filename="two_arm_macro.xacro"/>
  <xacro:two_arm prefix="" parent="" L0="$(arg L0)" Lr1="$(arg Lr1)" Lr2="$(arg Lr2)"
                 Ll1="$(arg Ll1)" Ll2="$(arg Ll2)">
    <origin/>
  </xacro:two_arm>
</robot>
