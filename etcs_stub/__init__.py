"""ETCS Level 2, on-board and trackside. Not a certified implementation."""
