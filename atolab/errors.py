"""The error that the command line reports as unusable input."""


class InputError(ValueError):
    """A file or an argument cannot be used. The message names the file, the place and the cause."""
