"""How any part of the TMS declines an order."""


class RefusalError(ValueError):
    """An order cannot be carried out. Nothing has changed, and the text says why."""
