"""Running without a ROS installation: interface build, process supervisor, TF publisher."""
