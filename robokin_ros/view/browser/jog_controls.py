"""The panel's jog buttons, which move the arm for as long as one is held."""

import math
import time
from functools import partial
from typing import Protocol

import numpy as np
import viser

from robokin_ros.arrays import FloatArray
from robokin_ros.chain import Chain
from robokin_ros.view.browser.controls import paragraph

_TIP_MOTIONS = tuple(f"tip {way} {axis}" for way in ("along", "about") for axis in "xyz")
_FULL_SPEED = {"m": 0.25, "rad": 1.0}  # Per second. The first is a teach pendant's.
_FULL_SIZE = 1.0  # [m]; a smaller arm's tip is slower in proportion
_REPEAT_RATE = 30.0  # [Hz] at which the page says that a button is still held
_HELD_FOR = 0.2  # [s] after its last word, since a page that draws slowly is late


class JogSender(Protocol):
    """Sends jog commands, each of which holds only briefly."""

    @property
    def status(self) -> str:
        """Why a jog is slowed or ignored."""

    def jog_tip(self, chain: Chain, twist: FloatArray, frame: str) -> None:
        """Move a chain's tip with a twist in the axes of a link."""

    def jog_joint(self, name: str, velocity: float) -> None:
        """Move one joint."""

    def release(self) -> None:
        """Stop the jog, if there is one."""


class JogControls:
    """The page repeats that a button is held, so a page that hangs or is closed lets go of it."""

    def __init__(self, gui: viser.GuiApi, chain: Chain, sender: JogSender) -> None:
        self._chain, self._sender = chain, sender
        self._held = 0.0, -math.inf  # The button's sign, and when the page last spoke of it.
        self._motion = gui.add_dropdown("Jog the", (*_TIP_MOTIONS, *chain.joint_names))
        self._axes = gui.add_dropdown("In the axes of", ("the base", "the tip"))
        self._speed = gui.add_slider("Jog speed", 0.05, 1.0, 0.05, 0.4)
        for label, sign in (("Hold for +", 1.0), ("Hold for −", -1.0)):
            gui.add_button(label).on_hold(partial(self._on_hold, sign), _REPEAT_RATE)
        self._status = gui.add_html("")

    def send(self) -> None:
        """Jog if a button is held. Call this for every frame, also when no page is open."""
        (sign, heard_at), chain, motion = self._held, self._chain, self._motion.value
        share = sign * self._speed.value
        if time.monotonic() > heard_at + _HELD_FOR:
            self._sender.release()
        elif motion in _TIP_MOTIONS:
            linear = _FULL_SPEED["m"] * min(chain.kinematics.size / _FULL_SIZE, 1.0)
            speeds = np.repeat([linear, _FULL_SPEED["rad"]], 3)
            frame = chain.tip if self._axes.value == "the tip" else chain.base
            twist = share * speeds * np.eye(6)[_TIP_MOTIONS.index(motion)]
            self._sender.jog_tip(chain, twist, frame)
        elif motion in chain.joint_names:
            joint = chain.robot.tree.joints[motion]
            self._sender.jog_joint(motion, share * min(_FULL_SPEED[joint.unit], joint.velocity))

    def follow(self) -> None:
        """Show why the jog was slowed."""
        self._axes.disabled = self._motion.value not in _TIP_MOTIONS
        self._status.content = paragraph(self._sender.status)

    async def _on_hold(self, sign: float, _: object) -> None:
        self._held = sign, time.monotonic()
