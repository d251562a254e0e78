"""Writing results as plain text, LaTeX, Mathematica code or JSON. Start from ``api.export``."""

from symbolic_asf.exporting.api import FORMATS, JSON_FORMAT, export
from symbolic_asf.exporting.data import as_data

__all__ = ["FORMATS", "JSON_FORMAT", "as_data", "export"]
