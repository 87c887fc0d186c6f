"""Readers of the files that users bring. `_table` is the base that they all share."""
