"""The choices and defaults of `pair` and `layout`. This module loads quickly: `--help` needs it."""

MODES = ("global", "semiglobal", "overlap", "local")
LAYOUT_METHODS = ("forest", "path")
MIN_OVERLAP = 20
MIN_IDENTITY = 85.0
