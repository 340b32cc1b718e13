"""ISED's two issues of RSS-102."""
