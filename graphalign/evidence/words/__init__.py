"""What short words tell without an alignment: relatives, seeds and strands."""
