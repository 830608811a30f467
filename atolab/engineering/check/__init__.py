"""The rules that `atolab check` holds a line to. Each is a function that yields its findings."""
