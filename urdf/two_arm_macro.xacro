<?xml version="1.0"?>
<!-- A planar torso of the length L0 with two arms. The right upper arm and forearm have the lengths
     Lr1 and Lr2, and the left ones Ll1 and Ll2. At zero, all lie along x. The default chain ends at
     the right hand. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="inc/parts.xacro"/>

  <xacro:macro name="two_arm_side" params="prefix:=^ L0:=^ side upper_arm forearm r">
    <xacro:robokin_joint name="${side}_shoulder" type="continuous" parent="torso_link"
                         child="${side}_upper_arm" xyz="${L0} 0 0"/>
    <xacro:robokin_arm name="${prefix}${side}_upper_arm" length="${upper_arm}" radius="${r}"
                       mass="1"/>

    <xacro:robokin_joint name="${side}_elbow" type="continuous" parent="${side}_upper_arm"
                         child="${side}_forearm" xyz="${upper_arm} 0 0"/>
    <xacro:robokin_arm name="${prefix}${side}_forearm" length="${forearm}" radius="${0.85 * r}"
                       mass="0.5" last="true"/>

    <xacro:robokin_tool name="${prefix}${side}_tool0" parent="${prefix}${side}_forearm"
                        xyz="${forearm} 0 0" radius="${0.85 * r}"/>
  </xacro:macro>

  <xacro:macro name="two_arm" params="prefix parent *origin L0:=1 Lr1:=1 Lr2:=1 Ll1:=1 Ll2:=1">
    <xacro:property name="r" value="${max((fabs(L0) + fabs(Lr1) + fabs(Lr2)) / 45, 0.001)}"/>
    <xacro:robokin_mount><xacro:insert_block name="origin"/></xacro:robokin_mount>

    <link name="${prefix}base_link">
      <xacro:robokin_stand bottom="${-3 * r}" top="0" radius="${r}"/>
    </link>

    <xacro:robokin_joint name="torso" type="continuous" parent="base_link" child="torso_link"
                         effort="300"/>
    <xacro:robokin_arm name="${prefix}torso_link" length="${L0}" radius="${r}" mass="3"/>

    <xacro:two_arm_side side="right" upper_arm="${Lr1}" forearm="${Lr2}" r="${0.85 * r}"/>
    <xacro:two_arm_side side="left" upper_arm="${Ll1}" forearm="${Ll2}" r="${0.85 * r}"/>
  </xacro:macro>
</robot>
