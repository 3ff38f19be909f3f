"""Tells when two spellings are the same name."""

import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def bare(text: str) -> str:
    """The text without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))
