"""Which pairs are compared, and what third sequences say of their matches."""
