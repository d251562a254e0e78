"""Results as text for other programs."""

from symbolic_asf.exporting.api import FORMATS, JSON_FORMAT, export
from symbolic_asf.exporting.data import as_data

__all__ = ["FORMATS", "JSON_FORMAT", "as_data", "export"]
