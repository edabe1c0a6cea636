"""Obstacles as messages, and nodes that share them."""

from geometry_msgs.msg import Point

from robokin_ros.msg import Obstacle, Scene, Status
from robokin_ros.srv import UpdateScene
from support.moving import Bench


def obstacle(name, kind="sphere", xyz=(0, 0, 0), frame="", **fields):
    message = Obstacle(name=name, type=kind, **fields)
    message.pose.header.frame_id = frame
    message.pose.pose.position = Point(**dict(zip("xyz", map(float, xyz), strict=True)))
    return message


class Cell(Bench):
    """The trajectory server, the emulator and the kinematics node, each a process of its own."""

    def __init__(self, robot, **parameters):
        super().__init__(robot, **parameters)
        self._parameters = {"config": self.robot.config.text, **parameters}
        self.scenes = self.listen(Scene, "scene", latched=True)
        self.backups = self.listen(Scene, "scene_backup", latched=True)
        self.kinematics = self.restart("kinematics")
        self.service(UpdateScene, "update_scene")

    def restart(self, node):
        return self.start(node, **self._parameters)

    def update(self, **fields):
        """Change the scene, and wait until the trajectory server has it."""
        reply = self.call(UpdateScene, "update_scene", **fields)
        if reply.status.code == Status.OK and reply.revision:
            self.until(lambda: any(each.revision == reply.revision for each in self.backups))
        return reply

    def obstacles(self):
        return self.update().obstacles
