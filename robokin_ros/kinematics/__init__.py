"""Tasks, forward kinematics, Jacobians and what follows from them."""
