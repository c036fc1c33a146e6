"""A protein language model, from its weights on the hub to a few features for each residue."""
