"""What the store's tests share: a small run with every kind of decision, and views of the graph."""

import json
from collections import Counter

from graphalign.model.constraints import Anchor, Constraints
from graphalign.model.run import STAGES
from graphalign.pipeline.request import Request
from graphalign.store.graph.catalogue import header_of
from graphalign.store.graph.reader import read_run
from graphalign.store.graph.schema import NUMBERED_LABELS
from graphalign.store.graph.store import Neo4jStore
from tests.support.commands import EXAMPLES
from tests.support.families import continued, new_run, tangled_sequences
from tests.support.following import following, mixed_sequences
from tests.support.shapes import folder_of, letters_of, same_fold

SEQUENCES = tangled_sequences(seed=3, count=5)
# The second anchor crosses the first, and is refused.
ANCHORS = Constraints((Anchor(0, 20, 1, 24, 3, 2.0), Anchor(0, 30, 1, 2, 2, 1.0)))


def tangled_run(method="mincut"):
    return new_run([*SEQUENCES, SEQUENCES[2]], constraints=ANCHORS, method=method)


def new_run_of_kind(kind, folder):
    """Return a run whose stages write what the plain default method's do not."""
    if kind == "followers":
        return following(mixed_sequences(), 6)
    if kind == "structures":
        shapes = same_fold(1)
        return Request.of(structures=folder_of(shapes, folder / "pdb")).new_run(letters_of(shapes))
    if kind == "base pairs":
        return Request.of(fold=True).new_run(EXAMPLES / "trna.fa")
    return Request.of().assessing().new_run(EXAMPLES / "proteins.true.fa")


def states_of(run):
    """Return the run after each of its stages, by the embedded store."""
    states = {run.stage: run}
    for stage in STAGES[1:]:
        run = continued(run, stage)
        states[run.stage] = run
    return states


def push(database, name, run):
    store = Neo4jStore.create(database, name, run)
    store.commit(run)
    return store


def pull(database, name):
    return read_run(database, header_of(database, name))


def picture(database, name, labels=NUMBERED_LABELS):
    """Count every node and relationship of a run with all its properties, except the run's name."""
    query = """
        MATCH (node:{label} {{graphalign_run: $run}}) WHERE node.id > 0
        RETURN labels(node) AS labels, node {{.*, graphalign_run: null}} AS node,
          [(node)-[link]->(end) | [type(link), properties(link), end.id]] AS links
    """
    seen = Counter()
    for label in labels:
        for row in database.read(query.format(label=label), run=name):
            seen[json.dumps([sorted(row["labels"]), row["node"]], sort_keys=True)] += 1
            for link in row["links"]:
                seen[json.dumps([label, row["node"]["id"], link], sort_keys=True)] += 1
    return seen
