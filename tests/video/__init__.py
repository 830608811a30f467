import pytest

from atolab import video

if not video.available():
    pytest.skip("the extra 'video' is not installed", allow_module_level=True)
