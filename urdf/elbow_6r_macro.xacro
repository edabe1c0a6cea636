<?xml version="1.0"?>
<!-- A six-joint industrial arm with a spherical wrist. The shoulder is d1 high and a1 from the
     first axis. The upper arm has the length a2, and stands upright at zero. The elbow has the
     offset a3. The forearm has the length d4, and lies along x at zero. The tip is d6 from the
     wrist centre. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="inc/parts.xacro"/>

  <xacro:macro name="elbow_6r"
               params="prefix parent *origin d1:=0.45 a1:=0.12 a2:=0.55 a3:=0.1 d4:=0.55 d6:=0.18">
    <xacro:property name="r" value="${max((fabs(a2) + fabs(d4)) / 22, 0.001)}"/>
    <xacro:robokin_mount><xacro:insert_block name="origin"/></xacro:robokin_mount>

    <link name="${prefix}base_link">
      <xacro:robokin_stand bottom="0" top="${d1 - 4 * r}" radius="${1.2 * r}"/>
    </link>

    <xacro:robokin_joint name="joint1" parent="base_link" child="link1" xyz="0 0 ${d1}"
                         lower="${radians(-170)}" upper="${radians(170)}" effort="300"/>
    <link name="${prefix}link1">
      <xacro:robokin_part along="z" start="${-4.4 * r}" end="${-2.2 * r}" radius="${2 * r}"
                          color="orange"/>
      <xacro:robokin_part along="z" start="${-2.2 * r}" end="${1.2 * r}" radius="${1.4 * r}"/>
      <xacro:robokin_part along="x" start="0" end="${a1}" radius="${1.1 * r}"/>
      <xacro:robokin_mass mass="6" along="z" start="${-4 * r}" end="${r}" radius="${2 * r}"/>
    </link>

    <xacro:robokin_joint name="joint2" parent="link1" child="link2" xyz="${a1} 0 0" axis="0 1 0"
                         lower="${radians(-120)}" upper="${radians(150)}" effort="300"/>
    <xacro:robokin_arm name="${prefix}link2" along="z" axis="y" length="${a2}" radius="${r}"
                       mass="4"/>

    <xacro:robokin_joint name="joint3" parent="link2" child="link3" xyz="0 0 ${a2}" axis="0 1 0"
                         lower="${radians(-240)}" upper="${radians(80)}"/>
    <link name="${prefix}link3">
      <xacro:robokin_drum along="y" radius="${0.9 * r}"/>
      <xacro:robokin_part along="z" start="0" end="${a3}" radius="${0.85 * r}"/>
      <xacro:robokin_part along="x" start="${-1.5 * r}" end="${2 * r}" z="${a3}"
                          radius="${0.9 * r}"/>
      <xacro:robokin_mass mass="2" along="x" start="${-1.5 * r}" end="${2 * r}" z="${a3}"
                          radius="${r}"/>
    </link>

    <xacro:robokin_joint name="joint4" parent="link3" child="link4" xyz="0 0 ${a3}" axis="1 0 0"
                         velocity="6" effort="50"/>
    <link name="${prefix}link4">
      <xacro:robokin_part along="x" start="${2 * r}" end="${3.6 * r}" radius="${1.15 * r}"
                          color="orange"/>
      <xacro:robokin_part along="x" start="${2 * r}" end="${d4}" radius="${0.7 * r}"/>
      <xacro:robokin_mass mass="1.5" along="x" start="0" end="${d4}" radius="${0.7 * r}"/>
    </link>

    <xacro:robokin_joint name="joint5" parent="link4" child="link5" xyz="${d4} 0 0" axis="0 1 0"
                         lower="${radians(-130)}" upper="${radians(130)}" velocity="6"
                         effort="20"/>
    <xacro:robokin_arm name="${prefix}link5" axis="y" length="${d6 / 2}" radius="${0.6 * r}"
                       mass="0.5"/>

    <xacro:robokin_joint name="joint6" parent="link5" child="link6" axis="1 0 0"
                         lower="${-2 * pi}" upper="${2 * pi}" velocity="6" effort="20"/>
    <link name="${prefix}link6">
      <xacro:robokin_part along="x" start="${d6 / 2}" end="${d6 - 1.2 * r}" radius="${0.8 * r}"
                          color="orange"/>
      <xacro:robokin_mass mass="0.3" along="x" start="${d6 / 2}" end="${d6}" radius="${0.8 * r}"/>
    </link>

    <xacro:robokin_tool name="${prefix}tool0" parent="${prefix}link6" xyz="${d6} 0 0"
                        rpy="0 ${pi / 2} 0" along="z" radius="${0.5 * r}"/>
  </xacro:macro>
</robot>
