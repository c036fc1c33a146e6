"""Resumes a run, and dies by SIGKILL while writing one stage: killed.py RUN STAGE."""

import os
import signal
import sys

from graphalign.pipeline.execution import Resumption, resumed
from graphalign.runtime.workers import Workers
from graphalign.store.graph import writer


def in_mid_write(stage, act):
    """Return a progress function that acts once, before the third batch that a stage writes."""
    awaited = [stage, *["writing to Neo4j"] * 3]

    def progress(activity, done, total):
        if awaited[:1] == [activity]:
            del awaited[0]
            if not awaited:
                act()

    return progress


if __name__ == "__main__":
    writer.BATCH = 5
    progress = in_mid_write(sys.argv[2], lambda: os.kill(os.getpid(), signal.SIGKILL))
    resumed(sys.argv[1], Resumption(Workers(1, progress)))
