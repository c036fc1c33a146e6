import json
import re
import shlex
import shutil

from tests.support.commands import EXAMPLES, ROOT, graphalign, succeed


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_tutorial_prints_what_it_shows_and_ends_with_a_better_alignment(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for step in "".join(blocks("tutorial.md", "console")).split("$ graphalign ")[1:]:
        command, _, shown = step.partition("\n")
        outcome = graphalign(*shlex.split(command))
        assert outcome.out + outcome.err == shown, command
        assert outcome.status == ("graphalign: error:" in shown)
    before, after = (
        json.loads(succeed("compare", name, "examples/proteins.true.fa", "--json"))
        for name in ("first.fa", "second.fa")
    )
    assert after["sp"] > before["sp"] + 1
    assert after["tc"] > before["tc"] + 1


def test_the_manuals_python_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    (program,) = blocks("audit.md", "python")
    exec(program, {})
    assert capsys.readouterr().out.startswith("cut False\nprotA1:37 (N) and protA3:40 (N) are not")


def test_the_manuals_cypher_pins_as_the_command_does(tmp_path, database, run_name):
    (statement,) = blocks("audit.md", "cypher")
    family, saved = EXAMPLES / "proteins.fa", tmp_path / "run.galign"
    succeed("align", family, "--method", "mincut", "--neo4j", "--name", run_name, "--save", saved)
    before = succeed("resume", saved)
    assert database.write(statement.replace("'proteins'", "$run"), run=run_name)
    assert succeed("pin", run_name, "--list") == succeed("pin", saved, "protA1:37", "protA3:40")
    assert succeed("resume", run_name) == succeed("resume", saved) != before
