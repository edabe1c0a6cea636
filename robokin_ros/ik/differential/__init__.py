"""Inverse differential kinematics: the joint velocities that give the tip a velocity."""
