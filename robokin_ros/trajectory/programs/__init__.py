"""Programs: sequences of segments, each with its own path, from a file or from a goal."""
