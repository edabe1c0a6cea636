"""Every inverse-kinematics solution, trajectories and encoder readings for any URDF."""

from pkgutil import extend_path

# Lets a source checkout find the generated msg, srv and action subpackages.
__path__ = extend_path(__path__, __name__)
