"""The PDF annex, typeset by Typst from data alone: no text of the user's is ever read as markup.

Typst and matplotlib load only when a function here is called.
"""

from __future__ import annotations

import codecs
import contextlib
import json
import re
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from trigen_xl.model.messages import InputError, refusal
from trigen_xl.report.annex.fonts import warn_of_missing_letters

if TYPE_CHECKING:
    from trigen_xl.studies.runner import Results

MAX_LOGO_BYTES = 20_000_000


def read_logo(name: str, folder: Path) -> bytes | None:
    """The picture that the input names, if any, from `folder`. It is refused unless Typst can show it."""
    import typst

    def bad_logo(message: str, remedy: str) -> InputError:
        return refusal(message, remedy, name, name="annex_logo")

    if not (typed := name.strip().strip('"')):
        return None
    try:
        path = folder / Path(typed.replace("\\", "/")).expanduser()
        if not path.is_file():
            raise bad_logo(f"There is no logo file {path}.", "Put the picture there, or correct or empty this cell.")
        if path.stat().st_size > MAX_LOGO_BYTES:
            raise bad_logo(f"The logo is larger than {MAX_LOGO_BYTES // 10**6} MB.", "Save a smaller copy.")
        logo = _as_utf8(path.read_bytes())
    except (OSError, RuntimeError) as error:
        raise bad_logo(f"The logo cannot be read: {error}.", "Correct or empty this cell.") from None
    try:
        _compile(b'#image(read("logo", encoding: none), width: 1cm)', {"logo": logo}, system_fonts=False)
    except typst.TypstError:
        raise bad_logo("The logo is no picture that can be shown.", "Save it again as PNG, JPEG or SVG.") from None
    return logo


def typeset(results: Results, logo: bytes | None = None) -> bytes:
    """The PDF of a run's results. Letters that no font has draw a `MissingFontWarning`."""
    from trigen_xl.report.annex.document import document_of
    from trigen_xl.report.annex.voice import Voice

    document = document_of(results, Voice(results.case)) | {"has_logo": logo is not None}
    warn_of_missing_letters(json.dumps(document, ensure_ascii=False))
    files = {"annex.json": json.dumps(document).encode(), "logo": logo or b""}
    return _compile(Path(__file__).with_name("annex.typ").read_bytes(), files, system_fonts=True)


def _as_utf8(picture: bytes) -> bytes:
    """Typst reads an SVG in UTF-8 only, whatever encoding it declares."""
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", picture)
    is_utf16 = picture.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if is_utf16 or declared:
        with contextlib.suppress(LookupError, UnicodeError):
            return picture.decode(declared[1].decode() if declared else "utf-16").encode()
    return picture


def _compile(source: bytes, files: dict[str, bytes], system_fonts: bool) -> bytes:
    """Typst sees these files and no others. The system's fonts supply letters that its own lack."""
    import typst

    with tempfile.TemporaryDirectory(prefix="trigen-xl-") as folder:
        for name, content in {"main.typ": source, **files}.items():
            Path(folder, name).write_bytes(content)
        return typst.compile(Path(folder, "main.typ"), root=Path(folder), ignore_system_fonts=not system_fonts)
