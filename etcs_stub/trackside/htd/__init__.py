"""Hybrid Train Detection. Clause numbers refer to EUG 16E042 version 1C, unless another document is named."""
