"""From bytes to text. Unicode is recognised; an older code page is inferred, and announced."""

import re
import unicodedata

_WIDE_FORMS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
# Statistical detectors do badly on a few accented names, so these are tried first, in order.
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ["cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253", "cp1255", "cp1256"]
_PUNCTUATION = "€£¥’‘“”–—…®™©°·\xa0"


def decoded(content: bytes, encoding: str | None) -> tuple[str, str]:
    """Return the text, and a note if its encoding had to be inferred."""
    known = encoding or _unicode_form(content)
    try:
        return content.decode(known or "utf-8"), ""
    except LookupError:
        raise ValueError(f"encoding must be a name such as 'cp1252', got {encoding!r}.") from None
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1
        page = None if known else _code_page(content)
        if page is None:
            raise ValueError(
                f"Row {row} is not valid {known or 'UTF-8'} text. Save the file as 'CSV UTF-8', "
                "or name its encoding, as in encoding='cp1252'."
            ) from None
    text = content.decode(page)
    example = re.findall(r"[^,;\t\r\n]{0,20}[^\x00-\x7f][^,;\t\r\n]{0,20}", text)[0]
    return text, (
        f"The file is not UTF-8, so it was read as {page}, which gives '{example}'. "
        "If that looks wrong, pass encoding= or save the file as 'CSV UTF-8'."
    )


def _unicode_form(content: bytes) -> str | None:
    """Tell a wide form by the plain letters that it finds: no other encoding has zero bytes."""
    start = content[:4000]
    plain = {form: len(re.findall("[ -~]", start.decode(form, "ignore"))) for form in _WIDE_FORMS}
    form = max(plain, key=plain.__getitem__)
    if plain[form] > len(start) / 40:
        return form
    return "utf-8" if content.startswith(b"\xef\xbb\xbf") else None


def _code_page(content: bytes) -> str | None:
    # Well-formed UTF-8 beside the bad bytes means a file pasted together from two encodings.
    mixed = content.decode("utf-8", errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", mixed)) > mixed.count("\ufffd"):
        return None
    for page in _LATIN_PAGES:
        if _reads_as_latin(content.decode(page, errors="replace")):
            return page
    from charset_normalizer import from_bytes

    # The digits and headers are ASCII in every page, and would drown out the names.
    words = b" ".join(re.findall(rb"[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", content))
    best = from_bytes(words, cp_isolation=[*_OTHER_PAGES, *_LATIN_PAGES]).best()
    return best.encoding if best else None


def _reads_as_latin(text: str) -> bool:
    """Accept accents scattered among plain letters, and no symbols or capitals inside words."""
    if re.search(r"[^\x00-\x7f\xa0]{5}|(?<![A-Za-z])[^\x00-\x7f\xa0]{3,}(?![A-Za-z])", text):
        return False
    for before, odd, after in set(re.findall(r"(?s)(?=(.)([^\x00-\x7f])(.))", f" {text} ")):
        is_letter = unicodedata.category(odd) in ("Ll", "Lu")
        splits_a_word = before.isalpha() and after.isalpha() and odd not in "’–\xa0"
        if is_letter and odd.isupper() and before.islower():
            return False
        if not is_letter and (odd not in _PUNCTUATION or splits_a_word):
            return False
    return True
