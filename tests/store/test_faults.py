"""A run survives being cut short anywhere, and two processes never write to one run."""

import signal
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count, pairwise
from types import SimpleNamespace

import neo4j
import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE
from graphalign.errors import InputError, ServiceError
from graphalign.methods import GRAPH_METHODS
from graphalign.model.stage import Context
from graphalign.pipeline import execution
from graphalign.pipeline.execution import Resumption, advance, in_neo4j, resumed
from graphalign.runtime.workers import Workers
from graphalign.store.connection import Connection, DuplicateError
from graphalign.store.graph import searches
from graphalign.store.graph.catalogue import delete_run, header_of
from graphalign.store.graph.reader import read_run
from graphalign.store.graph.store import Neo4jStore
from graphalign.store.queries import cypher
from tests.store.graphs import new_run_of_kind, picture, pull, push, states_of, tangled_run
from tests.store.killed import in_mid_write
from tests.support.commands import ROOT
from tests.support.families import continued


class CutShortError(Exception):
    pass


class Rationed(Connection):
    """A real connection that gives out after some writes."""

    def __init__(self, address, writes):
        super().__init__(address)
        self.writes = writes

    def write(self, *queries, **parameters):
        self.writes -= 1
        if self.writes < 0:
            raise CutShortError
        return super().write(*queries, **parameters)


def assert_as_if_undisturbed(database, name, expected):
    assert pull(database, name) == expected
    push(database, f"{name}-whole", expected)
    assert picture(database, name) == picture(database, f"{name}-whole")


@pytest.mark.parametrize("method", GRAPH_METHODS)
def test_a_run_cut_short_after_any_transaction_goes_on(database, run_name, method):
    states = states_of(tangled_run(method))
    Neo4jStore.create(database, run_name, states["new"])
    stage, writes = "new", 2
    while stage != "complete":
        with Rationed(database.address, 1000) as connection, suppress(CutShortError):
            store, run = Neo4jStore.take_over(connection, run_name)
            store.commit(run, is_last=False)
            # The first two writes of `advance` commit the run as it stands.
            connection.writes = writes = writes + 1
            advance(run, Context(store, Workers()))
        shown = pull(database, run_name)
        assert shown == states[shown.stage]
        if shown.stage != stage:
            stage, writes = shown.stage, 2
    assert_as_if_undisturbed(database, run_name, states["complete"])


def test_a_process_killed_while_writing_each_stage(database, run_name):
    states = states_of(tangled_run())
    push(database, run_name, states["new"])
    for finished, stage in pairwise(states):
        command = [sys.executable, "-m", "tests.store.killed", run_name, stage]
        assert subprocess.run(command, cwd=ROOT, timeout=300).returncode == -signal.SIGKILL
        header = header_of(database, run_name)
        assert (header["stage"], header["writing"]) == (finished, True)
        assert resumed(run_name, Resumption(Workers(), stage)) == states[stage]
    assert_as_if_undisturbed(database, run_name, states["complete"])


@pytest.mark.parametrize("kind", ["followers", "structures", "base pairs", "assessed"])
def test_other_kinds_of_run_go_on_after_a_kill(database, run_name, tmp_path, kind):
    push(database, run_name, new := new_run_of_kind(kind, tmp_path))
    for stage in ("fragments", "completion", "complete"):
        command = [sys.executable, "-m", "tests.store.killed", run_name, stage]
        assert subprocess.run(command, cwd=ROOT, timeout=300).returncode == -signal.SIGKILL
        assert header_of(database, run_name)["writing"]
        resumed(run_name, Resumption(Workers(), stage))
    assert_as_if_undisturbed(database, run_name, continued(new))


def test_a_push_that_was_cut_short_is_not_complete(database, run_name):
    expected = continued(tangled_run())
    with Rationed(database.address, 9) as connection, pytest.raises(CutShortError):
        push(connection, run_name, expected)
    assert pull(database, run_name) == tangled_run()
    assert resumed(run_name, Resumption(Workers())) == expected
    assert_as_if_undisturbed(database, run_name, expected)


def test_a_deletion_that_was_cut_short_can_be_finished(database, run_name):
    push(database, run_name, continued(tangled_run()))
    with Rationed(database.address, 3) as connection, pytest.raises(CutShortError):
        delete_run(connection, run_name)
    for read in (pull, Neo4jStore.take_over):
        with pytest.raises(InputError, match="half deleted"):
            read(database, run_name)
    delete_run(database, run_name)
    assert not picture(database, run_name)


def test_a_reader_is_not_misled_by_stages_that_end_meanwhile(database, run_name):
    run = continued(tangled_run(), "components")
    push(database, run_name, run)
    header = header_of(database, run_name)
    resumed(run_name, Resumption(Workers()))
    assert read_run(database, header) == run


def test_two_runs_at_once(database, run_name):
    def align(method):
        return in_neo4j(tangled_run(method), None, run_name, Workers())

    methods = ["mincut", "dialign"]
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(align, methods)) == [continued(tangled_run(m)) for m in methods]
    for run in (pull(database, run_name), pull(database, f"{run_name}-2")):
        assert run == continued(tangled_run(run.settings.method))


def test_of_two_runs_with_one_name_one_is_refused(database, run_name):
    with ThreadPoolExecutor() as pool:
        attempts = [pool.submit(in_neo4j, tangled_run(), run_name, "", Workers()) for _ in "ab"]
    (refusal,) = filter(None, (attempt.exception() for attempt in attempts))
    assert isinstance(refusal, DuplicateError)
    assert_as_if_undisturbed(database, run_name, continued(tangled_run()))


def test_a_writer_gives_way_to_whoever_resumes_its_run(database, run_name):
    progress = in_mid_write("fragments", lambda: resumed(run_name, Resumption(Workers())))
    with pytest.raises(ServiceError, match="another process has resumed or deleted"):
        in_neo4j(tangled_run(), run_name, "", Workers(1, progress))
    assert_as_if_undisturbed(database, run_name, continued(tangled_run()))


@pytest.fixture
def transaction(address):
    """An open transaction, whose locks last until it is committed."""
    with (
        neo4j.GraphDatabase.driver(
            address.uri, auth=(address.username, address.password)
        ) as driver,
        driver.session() as session,
        session.begin_transaction() as opened,
    ):
        yield opened


def answer_once_unblocked(database, transaction, query, **parameters):
    """Send a query, see the server block it, and let it go by committing the transaction."""
    blocked = (
        "SHOW TRANSACTIONS YIELD status, parameters "
        "WHERE status STARTS WITH 'Blocked' AND parameters.run = $name RETURN status"
    )
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(database.write, cypher(query), **parameters)
        try:
            while not database.read(blocked, name=parameters["run"]):
                assert not answer.done(), "the query did not wait for the lock"
                time.sleep(0.02)
        finally:
            transaction.commit()
    return answer.result()


def test_a_claim_waits_for_the_writers_transaction(database, run_name, transaction):
    push(database, run_name, tangled_run())
    writer = {"run": run_name, "token": header_of(database, run_name)["token"]}
    assert list(transaction.run(cypher("write/hold"), lane=2, **writer))
    assert database.write(cypher("write/hold"), lane=1, **writer), "lanes do not wait in turn"
    assert answer_once_unblocked(database, transaction, "write/claim", run=run_name, token="new")


def test_a_writer_that_waited_for_a_claim_sees_it(database, run_name, transaction):
    push(database, run_name, tangled_run())
    writer = {"run": run_name, "token": header_of(database, run_name)["token"]}
    transaction.run(cypher("write/claim"), run=run_name, token="new").consume()
    assert answer_once_unblocked(database, transaction, "write/hold", lane=1, **writer) == []


def test_a_faint_edge_is_written_once_and_nothing_stays_pending(database, run_name, monkeypatch):
    written, write = Counter(), Connection.write

    def watched(connection, *queries, **parameters):
        if queries[-1] in (cypher("write/add-edges"), cypher("write/set-edges")):
            written.update(parameters["id"])
        return write(connection, *queries, **parameters)

    monkeypatch.setattr(Connection, "write", watched)
    run = in_neo4j(tangled_run("posterior"), run_name, "", Workers())
    times = np.array([written[edge + 1] for edge in range(len(run.edges))])
    assert set(times[run.edges.level == NONE]) == {1}
    assert times[run.edges.level != NONE].max() > 1
    assert not database.read(cypher("read/pending"), run=run_name)


def test_a_stopped_run_shows_all_its_edges_and_a_deleted_one_leaves_none_pending(
    database, run_name
):
    stopped = in_neo4j(tangled_run("posterior"), run_name, "", Workers(), "cuts")
    assert_as_if_undisturbed(database, run_name, stopped)
    cut_short = f"{run_name}-cut"
    Neo4jStore.create(database, cut_short, stopped).commit(stopped, is_last=False)
    assert database.read(cypher("read/pending"), run=cut_short)
    assert pull(database, cut_short) == stopped
    delete_run(database, cut_short)
    assert not database.read("MATCH (n:Pending {graphalign_run: $run}) RETURN n", run=cut_short)


def test_the_searches_give_the_same_in_many_small_transactions(database, run_name, monkeypatch):
    monkeypatch.setattr(searches, "PAGE", 7)
    assert in_neo4j(tangled_run(), run_name, "", Workers()) == continued(tangled_run())


def test_a_stage_is_timed_with_its_writes(database, run_name, monkeypatch):
    clock, write = count(), Connection.write
    monkeypatch.setattr(execution, "time", SimpleNamespace(perf_counter=lambda: next(clock)))
    monkeypatch.setattr(Connection, "write", lambda *a, **k: [next(clock), write(*a, **k)][1])
    run = in_neo4j(tangled_run(), run_name, "", Workers())
    assert min(run.provenance["seconds"].values()) > 3
    assert pull(database, run_name).provenance == run.provenance
