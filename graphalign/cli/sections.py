"""The options of `align` by what they are for, with those that most people need first."""

import click

ALIGN_SECTIONS = {
    "Most needed": "output format save adjust_direction clean fast threads",
    "Kinds of data": "type codon genetic_code events structures fold language_model features",
    "Adding to an alignment": "add_to keep_length insertions realign_new existing",
    "More output": (
        "reference order tree_out distances "
        "confidence case min_confidence trim trim_threshold trim_map"
    ),
    "Where and how far it runs": "neo4j name scheduler stop_after",
    "Steering the method": "method anchors terminals cycles",
    "For the methods of fragments": (
        "translate weights fragment_penalty max_fragment_length threshold overlap_weights capacity"
    ),
    "Scores, for fragments and the classic methods": (
        "matrix match mismatch gap_open gap_extend tree centres seed"
    ),
}


class AlignCommand(click.Command):
    def sections(self) -> dict[str, list[click.Parameter]]:
        by_name = {option.name: option for option in self.params}
        return {
            title: [by_name[name] for name in names.split()]
            for title, names in ALIGN_SECTIONS.items()
        }

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections = self.sections()
        sections["Most needed"] += filter(None, [self.get_help_option(ctx)])
        for title, options in sections.items():
            with formatter.section(title):
                records = filter(None, (option.get_help_record(ctx) for option in options))
                formatter.write_dl(list(records), col_max=24)
