"""Rotations, rigid transforms, DH rows and trigonometric equations."""
