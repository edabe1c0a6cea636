"""Finds collision-free paths in joint space. `trajectory/` smooths and times them."""
