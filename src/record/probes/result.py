"""Hands a probe's result to golden. IPython formats that result like any value, so a case could otherwise alter it."""

from __future__ import annotations

import sys
from typing import Any


def unformatted(text: str) -> str:
    """Makes IPython pass `text` on as it is, once. After `rich.pretty.install()`, for one, it would be cut or wrapped."""
    formatter = sys.modules["IPython"].get_ipython().display_formatter
    usual, was_replaced = formatter.format, "format" in vars(formatter)

    def format_once(value: object, *args: Any, **kwargs: Any) -> Any:
        # Another thread may display something at this moment.
        if value is not text:
            return usual(value, *args, **kwargs)
        if was_replaced:
            formatter.format = usual
        else:
            del formatter.format
        return {"text/plain": text}, {}

    formatter.format = format_once
    return text
