"""Turns files and data frames into clean rows and typed cells. Knows nothing of what they mean.

A source becomes a `Grid` of cells. A `Table` finds the header in a grid, and reads its columns.
"""
