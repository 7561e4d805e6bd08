"""Pressures and line pack along a trunk line, over the timelines of either engine."""
