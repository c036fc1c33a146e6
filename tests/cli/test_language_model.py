"""--language-model, with the real esm2-8m from the hub."""

import os
import shutil
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from safetensors.numpy import load_file, save_file

import graphalign
from graphalign.evidence.language import embedding, transformer
from graphalign.evidence.language.weights import FILE, RELEASES, Weights
from graphalign.formats.sequences import read_sequences
from graphalign.model.shapes import Embedding
from graphalign.runtime.workers import ONE_THREAD
from graphalign.store import runfile
from tests.support.commands import EXAMPLES, fail, in_subprocess, succeed
from tests.support.files import DNA, aligned, rows_in, written
from tests.support.following import backbone_of

MODEL = "esm2-8m"
OPTION = "--language-model", MODEL
KINASES = {each.name: each.letters for each in read_sequences(EXAMPLES / "kinases.fa")[::8]}
ONE, OTHER, *_ = KINASES


@pytest.fixture(scope="module")
def weights_file():
    return Weights(MODEL).fetched()


@pytest.fixture(scope="module")
def oracle(weights_file):
    import transformers

    repository, revision, *_ = RELEASES[MODEL]
    kinds = transformers.AutoTokenizer, transformers.EsmModel
    return [kind.from_pretrained(repository, revision=revision) for kind in kinds]


@pytest.fixture
def reads(monkeypatch):
    """The letters that the model is given."""
    read, seen = transformer.Transformer._read, []
    monkeypatch.setattr(
        transformer.Transformer, "_read", lambda self, x: seen.append(x) or read(self, x)
    )
    return seen


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
def test_the_states_are_those_of_transformers(oracle):
    (tokenizer, model), letters = oracle, KINASES[ONE] + "XBZUO"
    states = []
    for layer in RELEASES[MODEL].layers:
        model.encoder.layer[layer - 1].register_forward_hook(lambda *call: states.append(call[2]))
    model(**tokenizer(letters, return_tensors="pt"))
    states = [state[0].detach().numpy().reshape(len(letters) + 2, -1)[1:-1] for state in states]
    expected = np.hstack([(x - x.mean(1, keepdims=True)) / x.std(1, keepdims=True) for x in states])
    exact, quick = (
        Weights(MODEL).transformer(None, exact).described([letters], ONE_THREAD)[0]
        for exact in (True, False)
    )
    assert np.abs(exact - expected).max() < 0.01
    assert np.corrcoef(*((x - x.mean(0)).ravel() for x in (quick, expected)))[0, 1] > 0.98


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
def test_a_folder_that_transformers_saved_gives_the_same(oracle, tmp_path):
    oracle[1].save_pretrained(folder := tmp_path / "model")
    assert aligned(tmp_path, KINASES, OPTION[0], folder) == aligned(tmp_path, KINASES, *OPTION)


@pytest.mark.parametrize("name", RELEASES)
def test_each_model_has_its_map(name):
    release = RELEASES[name]
    shape = len(release.layers) * release.width + 1, Embedding.WIDTH
    assert np.load(embedding.map_of(name)).shape == shape


def test_it_makes_distant_pairs_surer():
    plain, heard = (graphalign.align(KINASES, language_model=name)._run for name in (None, MODEL))
    assert np.sum(heard.edges.own > 900) > 1.05 * np.sum(plain.edges.own > 900)
    assert heard.settings.language_model == MODEL


def test_threads_and_batches_give_the_same_bytes(tmp_path):
    expected, _ = aligned(tmp_path, KINASES, *OPTION, "--threads", 1, "--case", "aligned")
    assert aligned(tmp_path, KINASES, *OPTION, "--threads", 3, "--case", "aligned")[0] == expected
    inputs = [written(tmp_path, KINASES, name) for name in ("a.fa", "b.fa")]
    succeed("align", *inputs, *OPTION, "--case", "aligned", "-o", tmp_path / "out")
    assert (tmp_path / "out" / "b.fa").read_text() == expected


def test_a_saved_run_needs_no_model(tmp_path, monkeypatch):
    out, _ = aligned(tmp_path, KINASES, *OPTION, "--save", run := tmp_path / "run.galign")
    embedding._loaded.cache_clear()
    for module in ("onnxruntime", "huggingface_hub"):
        monkeypatch.setitem(sys.modules, module, None)
    assert succeed("resume", run) == out
    assert "hold" in succeed("verify", run)
    saved = runfile.load(run)
    names = saved.family.names
    edge = np.flatnonzero(saved.edges.own > 500)[40]
    ends = [
        f"{names[saved.family.sequence_of[site]]}:{saved.family.position_of[site] + 1}"
        for site in (saved.edges.first[edge], saved.edges.second[edge])
    ]
    assert "by letters alone" in " ".join(succeed("explain", run, *ends).split())
    succeed("pin", run, f"{ONE}:50", f"{OTHER}:58")
    succeed("resume", run, "--save", pinned := tmp_path / "pinned.galign")
    assert runfile.load(pinned).sources == saved.sources
    assert "the extra language-model" in fail("align", tmp_path / "in.fa", *OPTION)


def test_neo4j_gives_the_same(tmp_path, run_name):
    expected, _ = aligned(tmp_path, KINASES, *OPTION, "--save", run := tmp_path / "run.galign")
    assert aligned(tmp_path, KINASES, *OPTION, "--neo4j", "--name", run_name)[0] == expected
    assert graphalign.load(run_name)._run.family == runfile.load(run).family


def test_each_distinct_protein_is_read_once(tmp_path, reads):
    genes = {each.name: each.letters for each in read_sequences(EXAMPLES / "genes.fa")}
    first = next(iter(genes.values()))
    genes |= {"ending": first + "TTA", "silently changed": first + "CTG"}
    aligned(tmp_path, genes, "--codon", *OPTION)
    assert len(reads) == len(set(reads)) < len(genes)


def test_a_long_protein_is_read_in_windows(tmp_path, reads):
    whole = "".join(KINASES.values())
    out, _ = aligned(tmp_path, {"a": whole, "b": whole[:600] + whole[620:]}, *OPTION)
    assert max(map(len, reads)) <= transformer.WINDOW < len(whole)
    assert rows_in(out)["a"] == whole


def test_followers_are_not_read(tmp_path, reads):
    with backbone_of(3):
        aligned(tmp_path, KINASES, *OPTION)
    assert len(reads) == 3


def test_adding_and_assessing_hear_it(tmp_path):
    old = graphalign.align(dict(list(KINASES.items())[1:]))
    added = graphalign.align({ONE: KINASES[ONE]}, add_to=old, language_model=MODEL)
    for run in (added, graphalign.assess(added, language_model=MODEL)):
        assert [(each.name, len(each.sequences)) for each in run._run.sources] == [
            ("embeddings", len(KINASES))
        ]


def test_what_is_no_protein_or_no_model_is_refused(tmp_path):
    source = written(tmp_path, KINASES)
    assert "add --codon" in fail("align", written(tmp_path, DNA, "dna.fa"), *OPTION)
    assert "esm2-35m" in fail("align", source, OPTION[0], "esm2-3b", status=2)
    assert f"has no {FILE}" in fail("align", source, OPTION[0], tmp_path, status=2)
    assert "no effect" in fail("align", source, *OPTION, "--method", "mincut", status=2)


@pytest.mark.parametrize("fault", ["cut short", "changed", "another kind", "another width"])
def test_other_weights_are_refused(fault, weights_file, tmp_path):
    tensors, path = load_file(weights_file), tmp_path / FILE
    tensors["esm.encoder.layer.3.output.dense.bias"][7] += 1
    if fault == "cut short":
        path.write_bytes(weights_file.read_bytes()[:-1000])
    elif fault == "changed":
        save_file(tensors, path)
    else:
        name = "wte.weight" if fault == "another kind" else "embeddings.word_embeddings.weight"
        save_file({name: np.zeros((9, 384), np.float32)}, path)
    assert "esm2-8m, " in fail("align", written(tmp_path, KINASES), OPTION[0], tmp_path)


def with_hub(port, cache, folder):
    hub = {"HF_ENDPOINT": f"http://127.0.0.1:{port}", "HF_HUB_CACHE": str(cache)}
    environment = os.environ | hub | {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}
    return in_subprocess("align", written(folder, KINASES), *OPTION, env=environment, text=True)


def test_without_a_network_it_says_so(tmp_path, closed_port):
    done = with_hub(closed_port, tmp_path / "cache", tmp_path)
    fetching, failure = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (1, "")
    assert "fetching facebook/esm2_t6_8M_UR50D" in fetching
    assert "could not fetch" in failure


def test_a_warm_cache_asks_the_hub_nothing(tmp_path, weights_file):
    asked = []

    class Hub(BaseHTTPRequestHandler):
        def handle(self):
            asked.append(self.rfile.readline())

    kept = tmp_path / "cache" / weights_file.relative_to(weights_file.parents[3])
    kept.parent.mkdir(parents=True)
    shutil.copy(weights_file, kept)
    with HTTPServer(("127.0.0.1", 0), Hub) as hub:
        threading.Thread(target=hub.serve_forever, daemon=True).start()
        done = with_hub(hub.server_port, tmp_path / "cache", tmp_path)
        kept.write_bytes(b"half a download")
        broken = with_hub(hub.server_port, tmp_path / "cache", tmp_path)
        hub.shutdown()
    assert (done.returncode, asked) == (0, [])
    assert f"delete {kept.parents[2]}" in broken.stderr
