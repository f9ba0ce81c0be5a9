"""Materials and labels, carried as comment lines in exported files so that they read back whole."""

import json
import re
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote, unquote

from femsec.errors import InputError

_MARK = "femsec:"
_LINE = re.compile(_MARK + r"([\w%.~]+)")
_WIDTH = 60  # Nastran's lines end at column 80


def packed(data: dict[str, Any]) -> list[str]:
    text = quote(json.dumps(data, separators=(",", ":")), safe="").replace("-", "%2D")
    return [_MARK + text[begin : begin + _WIDTH] for begin in range(0, len(text), _WIDTH)]


def unpacked(lines: Iterable[str]) -> dict[str, Any]:
    text = "".join(piece for line in lines for piece in _LINE.findall(line))
    try:
        data = json.loads(unquote(text)) if text else {}
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise InputError(f"its lines that begin with {_MARK!r} are damaged: remove them, and give the materials anew")
    return data
