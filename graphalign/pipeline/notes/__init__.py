"""What a finished run has to say of its rows."""
