"""The compiled bounds on distances, which settle nearly every query without coal."""
