"""Finds the arms and legs in a robot's tree: from its structure first, and from names second."""
