<?xml version="1.0"?>
<!-- A six-joint arm, written as makers write theirs: it has a gripper and a camera, rounded angles,
     soft limits and transmissions, and nothing in it says where the arm ends. -->
<robot name="lab_arm" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <material name="white"><color rgba="0.85 0.86 0.88 1"/></material>
  <material name="dark"><color rgba="0.2 0.22 0.26 1"/></material>

  <xacro:macro name="shape" params="material xyz rpy:='0 0 0' *geometry">
    <visual>
      <origin xyz="${xyz}" rpy="${rpy}"/>
      <geometry><xacro:insert_block name="geometry"/></geometry>
      <material name="${material}"/>
    </visual>
    <collision>
      <origin xyz="${xyz}" rpy="${rpy}"/>
      <geometry><xacro:insert_block name="geometry"/></geometry>
    </collision>
  </xacro:macro>

  <!-- A joint about z with its housing, and a tube that leads along x or z to the next joint. -->
  <xacro:macro name="segment" params="name parent xyz rpy limit radius x:=0 z:=0">
    <link name="${name}_link">
      <xacro:shape material="dark" xyz="0 0 0">
        <cylinder radius="${radius}" length="${2 * radius}"/>
      </xacro:shape>
      <xacro:shape material="white" xyz="${x / 2} 0 ${z / 2}" rpy="0 ${1.5708 if x else 0} 0">
        <cylinder radius="${0.7 * radius}" length="${x + z}"/>
      </xacro:shape>
    </link>
    <joint name="${name}" type="revolute">
      <parent link="${parent}"/>
      <child link="${name}_link"/>
      <origin xyz="${xyz}" rpy="${rpy}"/>
      <axis xyz="0 0 1"/>
      <limit lower="${-limit}" upper="${limit}" velocity="2" effort="100"/>
      <safety_controller soft_lower_limit="${0.1 - limit}" soft_upper_limit="${limit - 0.1}"
                         k_velocity="10"/>
    </joint>
    <transmission name="${name}_transmission">
      <type>transmission_interface/SimpleTransmission</type>
      <joint name="${name}"/>
      <actuator name="${name}_motor"><mechanicalReduction>120</mechanicalReduction></actuator>
    </transmission>
  </xacro:macro>

  <xacro:macro name="finger" params="name side">
    <link name="${name}_link">
      <xacro:shape material="dark" xyz="0 ${0.006 * side} 0.03"><box size="0.02 0.01 0.06"/></xacro:shape>
    </link>
    <joint name="${name}" type="prismatic">
      <parent link="flange_link"/>
      <child link="${name}_link"/>
      <origin xyz="0 ${0.01 * side} 0.05"/>
      <axis xyz="0 ${side} 0"/>
      <limit lower="0" upper="0.03" velocity="0.1" effort="40"/>
      <xacro:if value="${side == -1}"><mimic joint="left_finger"/></xacro:if>
    </joint>
  </xacro:macro>

  <link name="base_link">
    <xacro:shape material="white" xyz="0 0 0.02"><cylinder radius="0.09" length="0.04"/></xacro:shape>
  </link>
  <xacro:segment name="waist" parent="base_link" xyz="0 0 0.1" rpy="0 0 0"
                 limit="3.1" radius="0.065" z="0.15"/>
  <xacro:segment name="shoulder" parent="waist_link" xyz="0 0 0.15" rpy="-1.5708 -1.5708 0"
                 limit="2" radius="0.06" x="0.4"/>
  <xacro:segment name="elbow" parent="shoulder_link" xyz="0.4 0 0" rpy="0 0 0"
                 limit="2.6" radius="0.05" x="0.15"/>
  <xacro:segment name="forearm" parent="elbow_link" xyz="0.15 0 0" rpy="0 1.5708 0"
                 limit="3.1" radius="0.04" z="0.2"/>
  <xacro:segment name="wrist" parent="forearm_link" xyz="0 0 0.2" rpy="0 -1.5708 0"
                 limit="2" radius="0.035" x="0.1"/>
  <xacro:segment name="flange" parent="wrist_link" xyz="0.1 0 0" rpy="0 1.5708 0"
                 limit="3.1" radius="0.032" z="0.05"/>
  <xacro:finger name="left_finger" side="1"/>
  <xacro:finger name="right_finger" side="-1"/>

  <link name="tcp"/>
  <joint name="tcp_joint" type="fixed">
    <parent link="flange_link"/><child link="tcp"/><origin xyz="0 0 0.1"/>
  </joint>
  <link name="camera">
    <xacro:shape material="dark" xyz="0 0 0"><box size="0.025 0.06 0.025"/></xacro:shape>
  </link>
  <joint name="camera_joint" type="fixed">
    <parent link="flange_link"/><child link="camera"/><origin xyz="0 0.05 0.015" rpy="0 0 1.57"/>
  </joint>
</robot>
