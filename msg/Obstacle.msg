# A shape that stands beside the robot, or that one of its links carries.

string name  # Any that no link has.
string type  # "box", "cylinder", "sphere" or "mesh". Give only the fields of that type.

float64[] size      # A box's length along its x, y and z axes [m].
float64 radius      # [m] Of a cylinder or a sphere.
float64 length      # [m] Of a cylinder, along its z axis.
float64[] vertices  # x y z [m] of each of a mesh's vertices, one after another.
uint32[] triangles  # The indices of each triangle's three vertices, likewise.

string link  # The link with which it moves. Empty: it stands still, in the root link.
# Of its centre, or of a mesh's origin. An empty header.frame_id means the link. Any other frame is
# looked up once, and the obstacle does not follow it afterwards.
geometry_msgs/PoseStamped pose
