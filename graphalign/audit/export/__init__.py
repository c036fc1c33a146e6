"""A run in the formats of other programs."""

from collections.abc import Iterable, Sequence

from graphalign.audit.export import fragments, graphs, jalview, views
from graphalign.audit.labels import Region
from graphalign.errors import require_extra
from graphalign.formats.trees import newick
from graphalign.model.alignment import require_complete
from graphalign.model.run import Run


def contents_of(
    run: Run,
    format_: str,
    table: str,
    columns: str | None = None,
    sequences: Sequence[str] = (),
    reference: str | None = None,
) -> Iterable[str | bytes]:
    region = Region.of(run, columns, sequences)
    match format_:
        case "tsv":
            return views.tsv(views.table_of(run, table, reference))
        case "graphml":
            return graphs.graphml(run, region)
        case "jalview-annotations":
            return jalview.annotations(run)
        case "jalview-features":
            return jalview.features(run)
        case "fragments":
            return fragments.fragment_listing(run)
        case "newick":
            return [newick(run), "\n"]
    require_complete(run)
    require_extra("matplotlib", "figures")
    from graphalign.audit.export.figure import figure

    return [figure(run, region, format_)]
