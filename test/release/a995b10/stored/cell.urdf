<robot name="cell">
  <link name="base_link"/>
  <link name="carriage"/>
  <link name="column"/>
  <link name="upper_arm"/>
  <link name="forearm"/>
  <link name="hand"/>
  <link name="tool0"/>
  <joint name="rail" type="prismatic"><parent link="base_link"/><child link="carriage"/><axis xyz="1 0 0"/><limit lower="-1" upper="1" velocity="1" effort="500"/></joint>
  <joint name="waist" type="revolute"><parent link="carriage"/><child link="column"/><origin xyz="0 0 0.1"/><axis xyz="0 0 1"/><limit lower="-3" upper="3" velocity="2" effort="200"/><safety_controller soft_lower_limit="-2.8" soft_upper_limit="2.8" k_velocity="10"/></joint>
  <joint name="shoulder" type="revolute"><parent link="column"/><child link="upper_arm"/><origin xyz="0.1 0 0.3"/><axis xyz="0 1 0"/><limit lower="-2" upper="2" velocity="2" effort="200"/></joint>
  <joint name="elbow" type="revolute"><parent link="upper_arm"/><child link="forearm"/><origin xyz="0.5 0 0"/><axis xyz="0 1 0"/><limit lower="-2" upper="2" velocity="2" effort="100"/></joint>
  <joint name="wrist" type="revolute"><parent link="forearm"/><child link="hand"/><origin xyz="0.4 0 0"/><axis xyz="0 1 0"/><limit lower="-2" upper="2" velocity="3" effort="20"/></joint>
  <joint name="extend" type="prismatic"><parent link="hand"/><child link="tool0"/><origin xyz="0.1 0 0"/><axis xyz="1 0 0"/><limit lower="0" upper="0.5" velocity="0.5" effort="100"/></joint>
</robot>
