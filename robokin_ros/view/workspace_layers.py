"""Works out a chain's workspaces on a thread of its own, so that dragging need not wait."""

import logging
import threading
from collections import deque

from robokin_ros.chain import Chain
from robokin_ros.errors import RobokinError
from robokin_ros.view import overlays, palette
from robokin_ros.view.drawing import Layer

_log = logging.getLogger("robokin_ros")


class WorkspaceLayers:
    """Starts at the first request, so a scene that nobody looks at costs nothing."""

    def __init__(self, chain: Chain, size: float) -> None:
        self._finished: deque[tuple[str, Layer]] = deque()
        self._thread = threading.Thread(target=self._work, args=(chain, size), daemon=True)

    def take_finished(self) -> list[tuple[str, Layer]]:
        """Return the layers, in the chain's base, that were finished since the last call."""
        if self._thread.ident is None:
            self._thread.start()
        return [self._finished.popleft() for _ in range(len(self._finished))]

    def _work(self, chain: Chain, size: float) -> None:
        # Imported here because it is slow to load.
        from robokin_ros.analysis.workspace import primary_workspace, secondary_workspace

        try:
            for name, measure, colour in (
                ("workspace", primary_workspace, palette.PRIMARY_WORKSPACE),
                ("secondary_workspace", secondary_workspace, palette.SECONDARY_WORKSPACE),
            ):
                region = measure(chain, coarse=True)
                self._finished.append((name, overlays.region(region, colour, size)))
        except RobokinError as error:
            _log.warning("the workspace is not drawn: %s", error)
