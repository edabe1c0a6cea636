"""The self-motions of a chain with one surplus joint, swept through its closed form."""
