"""Sources that are SQL databases. Their rows are mirrored into Parquet files, which are then read like any export."""

from gearwatch.daemon.database._failures import DatabaseError
from gearwatch.daemon.database._folder import MIRROR_FOLDER
from gearwatch.daemon.database._mirrors import Mirror, Mirrors

__all__ = ["MIRROR_FOLDER", "DatabaseError", "Mirror", "Mirrors"]
