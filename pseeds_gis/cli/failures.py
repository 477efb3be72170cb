"""What to say about a failure that is no fault of the program."""

import errno
from collections.abc import Iterable

from pseeds_gis.schema.findings import SEVERITIES, Finding, InputError
from pseeds_gis.schema.messages import commands as say
from pseeds_gis.schema.wording import Phrase, joined, system_reason

_ERRORS_PER_CODE = 10


def explain(error: BaseException) -> list[str]:
    """Nothing, if it is the program's fault."""
    if isinstance(error, InputError):
        return error_lines(error.findings)
    if isinstance(error, MemoryError):
        return error_lines([say.NO_MEMORY().at()])
    if not isinstance(error, OSError):
        return []
    if error.errno is None:
        return error_lines([say.LIBRARY_FAILED(reason=error).at()])
    message = say.NO_CONNECTION if isinstance(error, ConnectionError | TimeoutError) else say.NO_ACCESS
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        message = say.NO_SPACE
    return error_lines([message(reason=system_reason(error)).at(file=str(error.filename or ""))])


def error_lines(findings: Iterable[Finding]) -> list[str]:
    """Every kind of fault, with the first few of each."""
    by_code: dict[str, list[Finding]] = {}
    for finding in findings:
        by_code.setdefault(finding.code, []).append(finding)
    lines = []
    for code, group in by_code.items():
        lines += [
            joined([SEVERITIES[f.severity], f"[{code}]", f.text], " ") for f in group[:_ERRORS_PER_CODE]
        ]
        if rest := sum(finding.count for finding in group[_ERRORS_PER_CODE:]):
            lines.append(Phrase("... and {count:,} more of {code}", count=rest, code=code))
    return lines
