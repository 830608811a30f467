"""`atolab curves`: one train's approach to one target, from a file to a table and a plot."""
