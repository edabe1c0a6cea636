<!-- A UR5 with the masses and effort limits that Universal Robots publishes. Each inertia is
     that of a solid cylinder, with the sizes of ROS-Industrial's ur_description. -->
<robot name="ur5">
  <link name="base_link"/>
  <link name="shoulder_link">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/><mass value="3.7"/>
      <inertia ixx="0.0149724" iyy="0.0149724" izz="0.0104063" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="shoulder_pan_joint" type="revolute">
    <parent link="base_link"/><child link="shoulder_link"/>
    <origin xyz="0 0 0.089159" rpy="0 0 3.14159265359"/>
    <axis xyz="0 0 1"/><limit lower="-6.2831853" upper="6.2831853" effort="150" velocity="3.1415927"/>
  </joint>
  <link name="upper_arm_link">
    <inertial>
      <origin xyz="-0.2125 0 0.136" rpy="0 1.5707963268 0"/><mass value="8.393"/>
      <inertia ixx="0.133886" iyy="0.133886" izz="0.0151074" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="shoulder_lift_joint" type="revolute">
    <parent link="shoulder_link"/><child link="upper_arm_link"/>
    <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
    <axis xyz="0 0 1"/><limit lower="-6.2831853" upper="6.2831853" effort="150" velocity="3.1415927"/>
  </joint>
  <link name="forearm_link">
    <inertial>
      <origin xyz="-0.196125 0 0.0165" rpy="0 1.5707963268 0"/><mass value="2.275"/>
      <inertia ixx="0.0312168" iyy="0.0312168" izz="0.004095" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="elbow_joint" type="revolute">
    <parent link="upper_arm_link"/><child link="forearm_link"/>
    <origin xyz="-0.425 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/><limit lower="-3.1415927" upper="3.1415927" effort="150" velocity="3.1415927"/>
  </joint>
  <link name="wrist_1_link">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/><mass value="1.219"/>
      <inertia ixx="0.00201389" iyy="0.00201389" izz="0.0021942" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="wrist_1_joint" type="revolute">
    <parent link="forearm_link"/><child link="wrist_1_link"/>
    <origin xyz="-0.39225 0 0.10915" rpy="0 0 0"/>
    <axis xyz="0 0 1"/><limit lower="-6.2831853" upper="6.2831853" effort="28" velocity="3.1415927"/>
  </joint>
  <link name="wrist_2_link">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/><mass value="1.219"/>
      <inertia ixx="0.00183104" iyy="0.00183104" izz="0.0021942" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="wrist_2_joint" type="revolute">
    <parent link="wrist_1_link"/><child link="wrist_2_link"/>
    <origin xyz="0 -0.09465 -1.9e-11" rpy="1.570796327 0 0"/>
    <axis xyz="0 0 1"/><limit lower="-6.2831853" upper="6.2831853" effort="28" velocity="3.1415927"/>
  </joint>
  <link name="wrist_3_link">
    <inertial>
      <origin xyz="0 0 -0.01525" rpy="0 0 0"/><mass value="0.1879"/>
      <inertia ixx="8.06247e-05" iyy="8.06247e-05" izz="0.000132117" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="wrist_3_joint" type="revolute">
    <parent link="wrist_2_link"/><child link="wrist_3_link"/>
    <origin xyz="0 0.0823 -1.7e-11" rpy="-1.570796327 0 0"/>
    <axis xyz="0 0 1"/><limit lower="-6.2831853" upper="6.2831853" effort="28" velocity="3.1415927"/>
  </joint>
  <link name="tool0"/>
  <joint name="mount" type="fixed">
    <parent link="wrist_3_link"/><child link="tool0"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
  </joint>
</robot>
