"""Nodes written against every release still find what they talk to."""

from support.ros import Stack

import pytest

from support import surface
from support.release import STACK, each_release, lost, move_keys


@pytest.fixture(scope="module")
def stack():
    with Stack(*STACK) as stack:
        yield stack


@each_release
def test_the_interfaces_keep_their_hashes_and_constants(release):
    assert lost(release, "interfaces.txt", surface.interface_facts()) == []


@each_release
def test_the_topics_services_and_actions_are_kept(release, stack):
    def missing():
        return lost(release, "graph.txt", surface.graph_facts(stack))

    stack.until(lambda: not missing(), missing, timeout=60)


@each_release
def test_the_parameters_are_kept(release, stack):
    stack.until(lambda: len(surface.nodes_of(stack)) == len(stack.process.members()) - 1)
    assert lost(release, "parameters.txt", surface.parameter_facts(stack)) == []


@each_release
def test_the_json_keys_of_move_are_kept(release, stack):
    assert lost(release, "move_keys.txt", move_keys(stack)) == []
