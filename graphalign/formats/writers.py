"""Writes a run's alignment, whole or cut back to some columns, and the tables that go with it."""

import logging
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Flags, ids
from graphalign.errors import InputError, UsageError
from graphalign.formats.cells import as_text, format_tsv
from graphalign.formats.choices import OutputChoices
from graphalign.formats.cleaning import Cleaning
from graphalign.formats.compression import unpacked_name
from graphalign.formats.gate import DISTANCES, TABLE, TREE, Output, alignment_in, spare
from graphalign.formats.letters import without_gaps
from graphalign.formats.output import Target, is_stream, is_terminal, write_parts, write_text
from graphalign.formats.relatedness import clustering_in_newick, distance_lines
from graphalign.formats.rendering import RENDERERS
from graphalign.formats.similarity import Clustering
from graphalign.formats.text import brief, listed, listed_places
from graphalign.formats.variants.vcf import vcf_lines
from graphalign.model.alignment import Alignment, given_columns, width_of
from graphalign.model.alphabet import ascii_codes
from graphalign.model.coding import Event, events_in
from graphalign.model.placement import Placement
from graphalign.model.records import GAP, printable
from graphalign.model.run import Run
from graphalign.model.suspects import Suspect

log = logging.getLogger(__name__)


def outputs_of(target: Target, choices: OutputChoices) -> list[Output]:
    """Return the alignment's file, then those that are written beside it."""
    tables = (
        _map_file(target, choices),
        _insertions_file(target, choices),
        _clean_file(target, choices),
    )
    beside = [(path, TABLE) for path in (choices.confidence, choices.events, *tables)]
    beside += [(choices.tree_out, TREE), (choices.distances, DISTANCES)]
    return [(target, alignment_in(choices.format)), *(each for each in beside if each[0])]


def write_chosen(
    run: Run,
    target: Target,
    choices: OutputChoices,
    suspects: Sequence[Suspect] = (),
    show: Callable[[Alignment], None] | None = None,
) -> None:
    """Write the tables, then the alignment, unless `show` is there to take that."""
    format_ = choices.format_for(target)
    whole = alignment = Alignment.streamed(run, choices.case)
    place, kept = cache(lambda: Placement.of(run)), None
    if choices.threshold is not None:
        kept = _trim(place(), choices.threshold, old_columns(run), _map_file(target, choices))
    if choices.keep_length:
        kept = drop_insertions(run, whole, _insertions_file(target, choices))
    if cleaning := Cleaning(run, suspects) if choices.clean else None:
        cleaning.tell(_clean_file(target, choices))
        alignment = cleaning.masked(whole)
        kept = cleaning.columns() | old_columns(run) if kept is None else kept
    if kept is not None:
        alignment, uncut = alignment.keeping(kept), place
        place = cache(lambda: uncut().keeping(kept))
    if choices.confidence:
        header = ("sequence", "position", "residue", "column", "aligned", "confidence")
        rows = _residue_rows(whole, place())
        write_text(choices.confidence, format_tsv((*header, "column_confidence"), rows))
    _report_events(run, choices.events, _beside(target, "events"))
    if choices.distances:
        as_table = unpacked_name(choices.distances).suffix.lower() == ".tsv"
        write_lines(choices.distances, distance_lines(run, as_table))
    clustering = cache(lambda: Clustering.of(run))
    if choices.tree_out:
        write_lines(choices.tree_out, iter([clustering_in_newick(run, clustering())]))
    if choices.order == "tree" or cleaning:
        sequences = clustering().order() if choices.order == "tree" else run.family.in_input_order
        order, unsorted = ids(run.family.rows)[sequences], place
        order = cleaning.rows(order) if cleaning else order
        alignment, place = alignment.in_order(order), cache(lambda: unsorted().in_order(order))
    if show:
        show(alignment)
    elif format_ == "vcf":
        write_lines(target, vcf_lines(alignment, choices.reference or whole.names[0]))
    else:
        write_lines(target, RENDERERS[format_](alignment, place))


def write_lines(target: Target, lines: Iterator[str]) -> None:
    shown = map(printable, lines) if is_terminal(target) else lines
    write_parts(target, (f"{line}\n" for line in shown))


def _map_file(target: Target, choices: OutputChoices) -> Target:
    return None if choices.threshold is None else choices.trim_map or _beside(target, "columns")


def _insertions_file(target: Target, choices: OutputChoices) -> Target:
    return choices.insertions or _beside(target, "insertions") if choices.keep_length else None


def _clean_file(target: Target, choices: OutputChoices) -> Target:
    return _beside(target, "cleaned") if choices.clean else None


def _beside(target: Target, kind: str) -> Target:
    if target is None or is_stream(target):
        return None
    return Path(target).with_name(f"{unpacked_name(target).stem}.{kind}.tsv")


def _report_events(run: Run, asked_for: Target, by_default: Target) -> None:
    """Tell of frameshifts, inner stops and partial codons."""
    family, is_coding = run.family, run.settings.codon
    events = [
        (family.names[sequence], event, int(family.starts[sequence]) + event.codon - 1)
        for sequence in (family.in_input_order.tolist() if is_coding else ())
        for event in events_in(family.records[sequence])
    ]
    if asked_for and not is_coding:
        log.warning("only --codon looks for frameshifts and stops, so %s lists none", asked_for)
    is_stale = is_coding and by_default and Path(by_default).exists()
    spare([(by_default, TABLE)] if is_stale and not asked_for else [], ())
    if table := asked_for or (by_default if events or is_stale else None):
        column = run.locator.columns_at(family.original_site[[site for *_, site in events]])
        rows = ((as_text(e[0]), *e[1], 3 * at + 1) for e, at in zip(events, column, strict=True))
        write_text(table, format_tsv(("sequence", *Event._fields, "column"), rows))
    if events:
        told = [f"{event.event} at {brief(name, 30)}:{event.position}" for name, event, _ in events]
        where = f"they are in {table}" if table else "--events FILE.tsv lists them"
        log.warning("some genes are incomplete or interrupted: %s; %s", listed(told, 5), where)


def _trim(placement: Placement, threshold: float, spared: Flags, map_file: Target) -> Flags:
    """Return the columns to keep, and tell where each went."""
    kept = placement.strong_columns(threshold) | spared
    if not kept.any():
        raise InputError(
            f"no column has two aligned residues and a confidence of {threshold:g}; "
            "lower --trim-threshold, or do not trim"
        )
    if map_file:
        columns = zip(kept, np.cumsum(kept), placement.column_confidence, strict=True)
        rows = (
            (old, new if stays else "", _share(confidence))
            for old, (stays, new, confidence) in enumerate(columns, 1)
        )
        write_text(map_file, format_tsv(("old_column", "new_column", "confidence"), rows))
    where = f"the map is in {map_file}" if map_file else f"they were {_ranges(kept)}"
    log.info("kept %d of %d columns; %s", kept.sum(), len(kept), where)
    return kept


def _ranges(kept: Flags) -> str:
    bounds = np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2)
    return ", ".join(f"{a + 1}-{b}" if b > a + 1 else str(b) for a, b in bounds)


def _residue_rows(whole: Alignment, placement: Placement) -> Iterator[tuple[object, ...]]:
    """Residues that were trimmed away keep their line, without a column."""
    of_column = list(map(_share, placement.column_confidence))
    for row, (name, letters) in enumerate(whole.items()):
        cell, entries = as_text(name), placement.entries_of(row)
        facts = (placement.column, placement.aligned, placement.confidence)
        residues = zip(without_gaps(letters), *(f[entries].tolist() for f in facts), strict=True)
        for position, (letter, column, aligned, confidence) in enumerate(residues, 1):
            number, mean = ("", "") if column == NONE else (column + 1, of_column[column])
            yield cell, position, letter, number, int(aligned), _share(confidence), mean


def _share(thousandths: float) -> str:
    return f"{thousandths / UNIT:.3f}"


class Insertion(NamedTuple):
    """Neighbouring residues that lie between two old columns. All counts from 1."""

    sequence: str
    start: int
    end: int
    after_column: int
    residues: str


def old_columns(run: Run) -> Flags:
    """Which of the columns that are written are those of the alignment that was added to?"""
    is_old = np.zeros(width_of(run), bool)
    if run.constraints.fixed:
        is_old[given_columns(run, run.constraints.given[0])] = True
    return is_old.repeat(run.family.letters_per_site)


def drop_insertions(run: Run, whole: Alignment, table: str | Path | None) -> Flags:
    """Return the columns of the alignment that was added to, and tell what is in the others."""
    if not run.constraints.fixed:
        raise UsageError("--keep-length needs a run that was made with --add-to; leave it out")
    kept = old_columns(run)
    lost = list(_insertions(whole, kept))
    if table:
        rows = (each._replace(sequence=as_text(each.sequence)) for each in lost)
        write_text(table, format_tsv(Insertion._fields, rows))
    if not lost:
        log.info("kept the length of %d columns without dropping a residue", kept.sum())
        return kept
    places = listed_places([each[:3] for each in lost])
    log.info(
        "kept the length of %d columns by dropping %d of the residues, from %d of the rows; %s",
        kept.sum(),
        sum(len(each.residues) for each in lost),
        len({each.sequence for each in lost}),
        f"they are in {table}" if table else f"--insertions FILE.tsv lists them: {places}",
    )
    return kept


def _insertions(whole: Alignment, kept: Flags) -> Iterator[Insertion]:
    kept_so_far = np.cumsum(kept)
    for name, record in zip(whole, whole.records, strict=True):
        row = record.letters
        columns = np.flatnonzero(ascii_codes(row) != ord(GAP))
        lost, letters = np.flatnonzero(~kept[columns]), without_gaps(row)
        places = np.unique(kept_so_far[columns[lost]], return_index=True, return_counts=True)
        for after, first, length in zip(*(values.tolist() for values in places), strict=True):
            start = int(lost[first])
            yield Insertion(name, start + 1, start + length, after, letters[start : start + length])
