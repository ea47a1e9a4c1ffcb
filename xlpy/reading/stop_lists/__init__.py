"""Finds a list of stops, and reads their names, places and depot."""
