"""The scene shown by RViz and the browser, and the plots. Nothing here is public."""
