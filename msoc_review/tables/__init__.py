"""Reading and writing tables as people save them. No Django.

Reading has layers, each usable alone: `files` turns bytes into grids of cells, `header` finds the
columns in a grid, and `reader` makes typed rows.
"""
