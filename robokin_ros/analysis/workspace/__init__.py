"""Where the tip of a chain can go, within the joint limits.

The primary workspace holds the points that it reaches in some orientation; the secondary one,
those that it reaches in every orientation that the arm can take.
"""

from robokin_ros.analysis.workspace.measure import primary_workspace, secondary_workspace
from robokin_ros.analysis.workspace.query import PointQuery, query_point
from robokin_ros.analysis.workspace.region import Region

__all__ = ["PointQuery", "Region", "primary_workspace", "query_point", "secondary_workspace"]
