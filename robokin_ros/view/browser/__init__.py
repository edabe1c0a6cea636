"""The scene and its controls in a web page, served by viser."""
