"""The methods of `align`. This package loads quickly: `--help` and `explain` need it."""

from typing import TYPE_CHECKING

from graphalign.errors import UsageError, require_choice
from graphalign.methods.base import Method
from graphalign.methods.classic import Exact, Star, TreeAlignment
from graphalign.methods.fragments.method import Dialign, MinCut
from graphalign.methods.posterior.method import Posterior

if TYPE_CHECKING:
    from graphalign.model.run import Run

# The best first: an option that several of them heed calls for the earliest.
METHODS: dict[str, Method] = {
    method.name: method
    for method in (Posterior(), MinCut(), Dialign(), Star(), Exact(), TreeAlignment())
}
GRAPH_METHODS = tuple(name for name, method in METHODS.items() if method.has_graph)
CLASSIC_METHODS = tuple(name for name in METHODS if name not in GRAPH_METHODS)
# For each option that not all methods heed: those that do.
METHODS_USING = {
    option: tuple(name for name, user in METHODS.items() if option in user.options)
    for method in METHODS.values()
    for option in method.options
}


def method_named(name: str) -> Method:
    require_choice("method", name, METHODS)
    return METHODS[name]


def method_of(run: "Run") -> Method:
    return method_named(run.settings.method)


def require_graph(name: str, wish: str) -> None:
    """Refuse what only a method with a graph can do."""
    if not method_named(name).has_graph:
        raise UsageError(
            f"the method {name} has no graph and cannot heed {wish}; "
            f"align with --method {' or '.join(GRAPH_METHODS)}"
        )
