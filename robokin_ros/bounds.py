"""Sizes past which input is refused at once. All are far above real use."""

MAX_FAMILY_SAMPLES = 100_000
