from tests.live.conftest import certificates, lab

__all__ = ["certificates", "lab"]
