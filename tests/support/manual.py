"""The manual's pages, and a reader who types in their examples."""

import doctest
import re
import shlex
import subprocess

from tests.support.commands import PROGRAM, ROOT, Outcome, graphalign

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
_SHELL_SYNTAX = re.compile(r"""[|&;<>()*?$`"~{]""")


def blocks(page, *languages):
    found = _FENCED.findall(page.read_text(encoding="utf-8"))
    return [(language, text) for language, text in found if language in languages]


def prose(page):
    return _FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """The names that GitHub gives to the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


class Reader:
    """Follows one page. Runs in Neo4j get `prefix` before their names, to keep off any others."""

    LANGUAGES = ("sh", "console", "python", "pycon")

    def __init__(self, prefix):
        self._prefix, self._runs, self._variables = prefix, {}, {}

    def follow(self, language, text):
        getattr(self, f"_{language}")(text)

    def _sh(self, text):
        for line in text.replace("\\\n", " ").splitlines():
            outcome = self._typed(line)
            assert outcome.status == 0, f"{line}\n{outcome.err}"

    def _console(self, text):
        for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
            line, _, shown = step.partition("\n")
            status, out, err = self._typed(line)
            assert out + re.sub(r"graphalign: compiling .*\n", "", err) == shown, line
            assert status == ("graphalign: error:" in shown), line

    def _python(self, text):
        exec(text, self._variables)

    def _pycon(self, text):
        session = doctest.DocTestParser().get_doctest(text, self._variables, "example", None, 0)
        report = []
        result = doctest.DocTestRunner(verbose=False).run(
            session, out=report.append, clear_globs=False
        )
        assert not result.failed, "".join(report)
        self._variables = session.globs

    def _typed(self, line):
        """A plain call runs in this process, where the kernels are loaded already."""
        line = line.replace("scripts/graphalign", "graphalign")
        program, *words = shlex.split(line, comments=True) or [""]
        if program != "graphalign" or _SHELL_SYNTAX.search(re.sub(r"'.*?'| #.*", "", line)):
            assert "--neo4j" not in words, "such a run could not be told from the server's others"
            return _in_bash(line)
        if words[:2] in (["db", "up"], ["db", "down"]):
            return Outcome(0, "", "")  # the tests' server stands in; test_server.py starts one
        if "--neo4j" in words:
            name = words[words.index("--name") + 1]
            self._runs[name] = f"{self._prefix}-{name}"
        known = self._runs | {
            f"other_run={name}": f"other_run={own}" for name, own in self._runs.items()
        }
        return graphalign(*(known.get(word, word) for word in words))


def _in_bash(line):
    script = f'graphalign() {{ {shlex.join(PROGRAM)} "$@"; }}\n{line}'
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", script], capture_output=True, text=True, timeout=300
    )
    return Outcome(done.returncode, done.stdout, done.stderr)
