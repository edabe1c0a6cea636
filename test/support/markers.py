"""Keeps the visualizer's markers and operates its target, as RViz does."""

import numpy as np
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback
from visualization_msgs.msg import Marker, MarkerArray
from visualization_msgs.srv import GetInteractiveMarkers

from robokin_ros.geometry.transforms import rigid
from robokin_ros.nodes.common.conversions import from_pose, to_pose


class MarkerView:
    def __init__(self, client):
        self.client = client
        self.markers = {}
        client.node.create_subscription(MarkerArray, "markers", self._apply, 100)
        self._feedback = client.publisher(Feedback, "target/feedback")
        client.until(self._feedback.get_subscription_count, "the visualizer")
        client.sync("visualizer")  # It must have discovered us too, or the first feedback is lost.

    def layer(self, name):
        return [marker for (namespace, _), marker in self.markers.items() if namespace == name]

    def places(self, name):
        return np.reshape([from_pose(marker.pose)[:3, 3] for marker in self.layer(name)], (-1, 3))

    def text(self, name):
        return " ".join(word for marker in self.layer(name) for word in marker.text.split())

    def target(self):
        return self.client.until(lambda: self._served().markers)[0]

    def sequence_number(self):
        return self._served().sequence_number

    def drag(self, position):
        """Return once the target is drawn at this x and y."""
        self.send_pose(rigid(position=position))
        self.client.until(
            lambda: (abs(self.places("target") - position)[:, :2] < 1e-9).all(1).any()
        )

    def select(self, title):
        (number,) = (entry.id for entry in self.target().menu_entries if entry.title == title)
        self.send(event_type=Feedback.MENU_SELECT, menu_entry_id=number)

    def send_pose(self, pose, frame=""):
        self.send(frame, event_type=Feedback.POSE_UPDATE, pose=to_pose(pose))

    def send(self, frame="", **fields):
        feedback = Feedback(marker_name="target", **fields)
        feedback.header.frame_id = frame
        self._feedback.publish(feedback)

    def _served(self):
        return self.client.call(GetInteractiveMarkers, "target/get_interactive_markers")

    def _apply(self, message):
        for marker in message.markers:
            if marker.action == Marker.DELETEALL:
                self.markers.clear()
            elif marker.action == Marker.DELETE:
                self.markers.pop((marker.ns, marker.id), None)
            else:
                self.markers[marker.ns, marker.id] = marker
