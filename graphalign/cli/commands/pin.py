"""graphalign pin"""

from graphalign.cli.curation import curation_command

pin = curation_command("pin", "Demand that two residues be aligned.")
