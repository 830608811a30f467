"""A small ATO-TS and ATO-OB that share no code with atolab: bitstring, plain sockets and the wire facts alone."""
