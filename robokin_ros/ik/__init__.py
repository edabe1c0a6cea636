"""Inverse kinematics. docs/inverse-kinematics.md explains the methods and their limits."""
