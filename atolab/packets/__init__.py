"""What `atolab decode` and `atolab encode` are made of: pasted input, listings and JSON lines."""
