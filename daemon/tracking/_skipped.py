"""Warning of files that are skipped although they seem to be exports, as after their columns were renamed."""

import re
from collections.abc import Sequence

from gearwatch.daemon.store.files import FileRecord, printable_path
from gearwatch.daemon.wording import counted

_OF_A_LOG = re.compile(r"alarm|event|fault|error|message|status|code|descri|remark|comment|meldung", re.IGNORECASE)
_OF_A_LOAD = re.compile(r"pow|pwr|[km]w|torq|knm|rpm|speed|spd|leist|dreh|puiss|poten|avg|mean", re.IGNORECASE)


def looks_like_an_export(columns: Sequence[str]) -> bool:
    """Whether a table that has a source's time and turbine columns may hold loads. An alarm log plainly does not."""
    heading = " ".join(columns)
    return bool(columns) and (not _OF_A_LOG.search(heading) or bool(_OF_A_LOAD.search(heading)))


def skipped_warning(records: Sequence[FileRecord]) -> str:
    """One warning for the skipped exports of a source. It names the newest."""
    newest = max(records, key=lambda record: (record.seen_ns, record.path))
    others = f", like {counted(len(records) - 1, 'other file')}" if len(records) > 1 else ""
    return (
        f"{printable_path(newest.path)} seems to be an export, but is skipped{others}: {newest.reason} "
        "Its rows are missing from the figures. If its columns were renamed, add a second [[source]] with the same "
        "`path` and the new names. If it holds no loads, move it away or narrow `path`."
    )
