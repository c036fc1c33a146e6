import signal

pytest_plugins = ["tests.support.database", "tests.support.chromium", "tests.support.saving"]

# A shell's background job ignores Ctrl-C, and so would the processes that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_make_parametrize_id(val, argname):
    """A gzip stream holds the time, and each worker must give a test the same name."""
    return argname if isinstance(val, bytes) else None
