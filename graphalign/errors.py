"""Failures that are expected, each with a message that gives the cause and the remedy."""


class GraphalignError(Exception):
    """The base of every expected failure."""


class InputError(GraphalignError, ValueError):
    """The data cannot be used as it is."""


class UsageError(GraphalignError, ValueError):
    """The options make no sense, whatever the data."""


class ServiceError(GraphalignError):
    """A server or a program that the request needs is missing or does not answer."""


class ServerLostError(ServiceError):
    """The server cannot be reached, or stopped answering."""
