"""Cells to the four tables: layout, headings and the grammar of a cell."""
