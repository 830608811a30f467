"""Tools for the signalling engineer: the values of ATAF, the headway of a block layout, and the rules for a line."""
