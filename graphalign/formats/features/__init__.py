"""What is known of stretches of sequences, from files and from Biopython."""
