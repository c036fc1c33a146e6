"""From a request to the files that it asks for."""
