"""The joint paths that keep the tip on a line or an arc."""
