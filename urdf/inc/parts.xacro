<?xml version="1.0"?>
<!--
  The parts that every built-in robot is made of. An orange drum is a revolute joint; a green
  block on a square rail is a prismatic joint.

  A part lies along one axis of its link, from `start` to `end`; x, y and z shift it.
-->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">

  <xacro:property name="robokin_colors" value="${dict(
    orange='0.95 0.52 0.12 1', green='0.18 0.68 0.42 1', blue='0.27 0.47 0.74 1',
    steel='0.72 0.75 0.79 1', dark='0.24 0.26 0.30 1')}"/>

  <!-- Turns a shape's own z axis onto the named axis. -->
  <xacro:property name="robokin_z_onto" value="${dict(
    x='0 %r 0' % (pi / 2), y='%r 0 0' % (-pi / 2), z='0 0 0')}"/>

  <xacro:macro name="robokin_centre" params="along:=^ start:=^ end:=^ x:=^ y:=^ z:=^">
    <xacro:property name="dx" value="${(along == 'x') * (start + end) / 2}"/>
    <xacro:property name="dy" value="${(along == 'y') * (start + end) / 2}"/>
    <xacro:property name="dz" value="${(along == 'z') * (start + end) / 2}"/>
    <origin xyz="${x + dx} ${y + dy} ${z + dz}" rpy="${robokin_z_onto[along]}"/>
  </xacro:macro>

  <xacro:macro name="robokin_geometry" params="start:=^ end:=^ radius:=^ square:=^">
    <geometry>
      <xacro:if value="${square}">
        <box size="${2 * radius} ${2 * radius} ${fabs(end - start)}"/>
      </xacro:if>
      <xacro:unless value="${square}">
        <cylinder radius="${radius}" length="${fabs(end - start)}"/>
      </xacro:unless>
    </geometry>
  </xacro:macro>

  <!-- A part collides as it is drawn. -->
  <xacro:macro name="robokin_part"
               params="along start end radius color:=blue square:=false x:=0 y:=0 z:=0">
    <xacro:if value="${end != start}">
      <visual>
        <xacro:robokin_centre/>
        <xacro:robokin_geometry/>
        <material name="robokin_${color}"><color rgba="${robokin_colors[color]}"/></material>
      </visual>
      <collision>
        <xacro:robokin_centre/>
        <xacro:robokin_geometry/>
      </collision>
    </xacro:if>
  </xacro:macro>

  <!-- A revolute joint at the link's origin, for links of the given radius. -->
  <xacro:macro name="robokin_drum" params="radius along:=z">
    <xacro:robokin_part along="${along}" start="${-1.3 * radius}" end="${1.3 * radius}"
                        radius="${1.6 * radius}" color="orange"/>
    <xacro:robokin_part along="${along}" start="${-1.5 * radius}" end="${1.5 * radius}"
                        radius="${0.5 * radius}" color="dark"/>
  </xacro:macro>

  <!-- The two halves of a prismatic joint. -->
  <xacro:macro name="robokin_rail" params="along start end radius x:=0 z:=0">
    <xacro:robokin_part along="${along}" start="${start}" end="${end}" radius="${0.6 * radius}"
                        x="${x}" z="${z}" color="steel" square="true"/>
  </xacro:macro>

  <xacro:macro name="robokin_block" params="along at radius x:=0 y:=0 z:=0">
    <xacro:robokin_part along="${along}" start="${at - 2.4 * radius}" end="${at + 2.4 * radius}"
                        radius="${1.4 * radius}" x="${x}" y="${y}" z="${z}"
                        color="green" square="true"/>
  </xacro:macro>

  <!-- A foot standing at height `bottom`, and a column from it up to `top`. -->
  <xacro:macro name="robokin_stand" params="bottom top radius x:=0">
    <xacro:robokin_part along="z" start="${bottom}" end="${bottom + 0.7 * radius}"
                        radius="${3.5 * radius}" x="${x}" color="dark"/>
    <xacro:robokin_part along="z" start="${bottom}" end="${top}" radius="${1.25 * radius}"
                        x="${x}" color="dark"/>
  </xacro:macro>

  <!-- The inertia of a solid rod. -->
  <xacro:macro name="robokin_mass" params="mass along start end radius x:=0 y:=0 z:=0">
    <xacro:property name="across" value="${mass * (3 * radius**2 + (end - start)**2) / 12}"/>
    <inertial>
      <xacro:robokin_centre/>
      <mass value="${mass}"/>
      <inertia ixx="${across}" iyy="${across}" izz="${mass * radius**2 / 2}"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </xacro:macro>

  <!-- A whole link: a drum about `axis`, and a tube that may leave room for a gripper. -->
  <xacro:macro name="robokin_arm" params="name length radius mass along:=x axis:=z last:=false">
    <link name="${name}">
      <xacro:robokin_drum along="${axis}" radius="${radius}"/>
      <xacro:robokin_part along="${along}" start="0" radius="${radius}"
                          end="${length - last * min(2.5 * radius, fabs(length))}"/>
      <xacro:robokin_mass mass="${mass}" along="${along}" start="0" end="${length}"
                          radius="${radius}"/>
    </link>
  </xacro:macro>

  <!-- A tool frame between two fingertips. They point along its x or z axis (`back`: against). -->
  <xacro:macro name="robokin_tool"
               params="name parent radius along:=x back:=false xyz:='0 0 0' rpy:='0 0 0'">
    <xacro:property name="palm" value="${(2.3 if back else -2.3) * radius}"/>
    <link name="${name}">
      <xacro:robokin_part along="y" start="${-1.5 * radius}" end="${1.5 * radius}"
                          x="${(along == 'x') * palm}" z="${(along == 'z') * palm}"
                          radius="${0.55 * radius}" color="dark" square="true"/>
      <xacro:robokin_part along="${along}" start="${palm}" end="0" y="${1.15 * radius}"
                          radius="${0.3 * radius}" color="dark" square="true"/>
      <xacro:robokin_part along="${along}" start="${palm}" end="0" y="${-1.15 * radius}"
                          radius="${0.3 * radius}" color="dark" square="true"/>
    </link>
    <joint name="${name}_mount" type="fixed">
      <parent link="${parent}"/>
      <child link="${name}"/>
      <origin xyz="${xyz}" rpy="${rpy}"/>
    </joint>
  </xacro:macro>

  <!-- A moving joint. The prefix is taken from the calling macro. -->
  <xacro:macro name="robokin_joint"
               params="prefix:=^ name parent child type:=revolute xyz:='0 0 0' rpy:='0 0 0'
                       axis:='0 0 1' lower:=${-pi} upper:=${pi} velocity:=4 effort:=100">
    <joint name="${prefix}${name}" type="${type}">
      <parent link="${prefix}${parent}"/>
      <child link="${prefix}${child}"/>
      <origin xyz="${xyz}" rpy="${rpy}"/>
      <axis xyz="${axis}"/>
      <xacro:if value="${type == 'continuous'}">
        <limit velocity="${velocity}" effort="${effort}"/>
      </xacro:if>
      <xacro:unless value="${type == 'continuous'}">
        <limit lower="${lower}" upper="${upper}" velocity="${velocity}" effort="${effort}"/>
      </xacro:unless>
    </joint>
  </xacro:macro>

  <!-- Fixes base_link to a parent. Without a parent, base_link is the root. -->
  <xacro:macro name="robokin_mount" params="prefix:=^ parent:=^ *origin">
    <xacro:if value="${parent != ''}">
      <joint name="${prefix}base_mount" type="fixed">
        <parent link="${parent}"/>
        <child link="${prefix}base_link"/>
        <xacro:insert_block name="origin"/>
      </joint>
    </xacro:if>
  </xacro:macro>

</robot>
