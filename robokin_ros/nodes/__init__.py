"""The ROS nodes. They translate messages and hold no mathematics."""
