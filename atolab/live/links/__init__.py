"""Packets over sockets.

A `peers` profile chooses a `dialects` or `ktcs` framing and perhaps `tls`, none of which does I/O. A `connection`
stacks them and enforces the limits, and `sockets` gives it something to read and write.
"""
