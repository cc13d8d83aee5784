"""JSON documents and the keys of their objects."""

import difflib
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from qode.errors import InputError, LimitError
from qode.files import limits, numerals
from qode.support import checks

_SLIPS = {
    r"//|/\*|#": "JSON has no comments",
    r",\s*[]}]|[]}]": "a bracket does not match, or a comma stands before it",
    r"['\u201c\u201d\u201e\u2018\u2019]": 'JSON needs straight double quotes (")',
    r"[ij]\b|[+-]": 'complex numbers go in quotes, such as "1+2j"',
}


def parse_json(text: str) -> Any:
    """The value of a JSON document in which no object repeats a key."""
    limits.require_at_most(sum(map(text.count, ",[{")), 2 * limits.MAX_ENTRIES, "values")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, strict=False)
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 200]
        cause = next((slip for start, slip in _SLIPS.items() if re.match(start, rest)), error.msg)
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}"
        ) from error
    except RecursionError:
        raise LimitError(f"nested too deeply: the limit is {limits.MAX_NESTING} levels") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError("a number has too many digits") from error


def is_object(text: str) -> bool:
    """Whether `text` begins as a JSON object does, and not as Mathematica's {1, 0}."""
    return bool(re.match(r"\s*\{(?!\s*[-+\d.{I])", text))


def plain(key: str) -> str:
    """`key` without letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\u200b-]", "", key).lower()


def keyed(found: Mapping[str, Any], known: Sequence[str]) -> dict[str, Any]:
    """`found` under the spelling of `known`; any other key is an error."""
    spellings = {plain(name): name for name in reversed(known)}
    fields: dict[str, Any] = {}
    for key, value in found.items():
        name = key if key in known else spellings.get(plain(key))
        if name is None:
            close = difflib.get_close_matches(plain(key)[:60], spellings, n=1, cutoff=0.6)
            guess = f" (did you mean {spellings[close[0]]!r}?)" if close else ""
            raise InputError(
                f"unknown key {checks.brief(key)}{guess}; the keys are {', '.join(known)}"
            )
        if name in fields:
            raise InputError(f"{name} is given twice, the second time as {checks.brief(key)}")
        fields[name] = value
    return fields


def check_version(version: object, newest: int) -> None:
    """Refuse a file whose format is newer than `newest`."""
    number = checks.integer("version", numerals.whole("version", version), 1)
    if number > newest:
        raise InputError(
            f"its format is version {checks.brief(number)}, but this qode reads up to version "
            f"{newest}; upgrade qode"
        )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {checks.brief(key)} is given twice")
        found[key] = value
    return found
