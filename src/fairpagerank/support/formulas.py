"""Text that a spreadsheet would run gets a leading apostrophe in CSV, which the reader removes."""

import pyarrow as pa
import pyarrow.compute as pc

# Text that already starts with apostrophes gets one more, so that removing one is always right.
_FORMULA = r"'*\s*(?:=|[-+@](?s:.*)[-+*/^&=<>(|!])"
# A spreadsheet that expects another delimiter ignores the quotes, and starts a cell at each line.
_LINE = r"'*[ \t]*[-+@=]"


def escape(texts: pa.Array) -> pa.Array:
    texts = pc.replace_substring_regex(texts, f"^({_FORMULA})", r"'\1", max_replacements=1)
    return pc.replace_substring_regex(texts, f"([\r\n])({_LINE})", r"\1'\2")


def restore(texts: pa.Array) -> pa.Array:
    if not pc.any(pc.match_substring(texts, "'")).as_py():  # far quicker than the patterns
        return texts
    texts = pc.replace_substring_regex(texts, f"([\r\n])'({_LINE})", r"\1\2")
    return pc.replace_substring_regex(texts, f"^'({_FORMULA})", r"\1", max_replacements=1)
