"""Turns the chosen tables' cells into km and hours, in the order of the stops."""
