import signal

import pytest


@pytest.fixture
def interruptible():
    """Makes Ctrl-C a KeyboardInterrupt even in a shell's background job, which ignores it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
