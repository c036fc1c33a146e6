"""graphalign ban"""

from graphalign.cli.curation import curation_command

ban = curation_command("ban", "Demand that two residues never share a column.")
