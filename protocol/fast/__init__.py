"""Plain Python generated from the declarations, a function for each packet and direction.

A generated function only accepts or rejects: it raises any exception at all on bad input, and the codec then asks
construct for the reason. Packets made of whole words go through `struct`; the others through integer shifts on a
window of bounded size, so that time stays linear in the length.
"""
