"""Draws one page of a PDF or an image. It reads strangers' files, so it runs as a process of its own.

    python page_picture.py NUMBER < FILE

It prints JSON, or exits with 1. It imports nothing of the project's, and so starts quickly.
"""

import base64
import contextlib
import io
import json
import resource
import sys
from typing import BinaryIO

from PIL import Image, ImageOps

_BOX = (1600, 3200)  # Pixels. A Letter page comes to 188 an inch.
_FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "TIFF")
_MOST_TEXT = 20_000
_LIMITS = {resource.RLIMIT_AS: 1536 * 2**20, resource.RLIMIT_CPU: 15, resource.RLIMIT_CORE: 0}

Drawn = tuple[Image.Image, int, int, str]  # With its number, the count of pages, and its text.


def _of_pdf(file: BinaryIO, number: int) -> Drawn:
    import pypdfium2

    document = pypdfium2.PdfDocument(file)
    document.init_forms()  # Or what was typed into a form would be missing.
    number = min(number, len(document))
    page = document[number - 1]
    scale = min(most / side for most, side in zip(_BOX, page.get_size(), strict=True))
    text = page.get_textpage().get_text_bounded()
    return page.render(scale=scale).to_pil(), number, len(document), text[:_MOST_TEXT]


def _of_image(file: BinaryIO, number: int) -> Drawn:
    image = Image.open(file, formats=_FORMATS)
    pages = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
    number = min(number, pages)
    image.seek(number - 1)
    image.draft("RGB", _BOX)
    upright = ImageOps.exif_transpose(image).convert("RGBA")
    upright.thumbnail(_BOX)
    return Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright), number, pages, ""


def main() -> None:
    for limit, most in _LIMITS.items():
        with contextlib.suppress(ValueError, OSError):  # It is lower already, or the system has none.
            resource.setrlimit(limit, (most, most))
    file = io.BytesIO(sys.stdin.buffer.read())
    draw = _of_pdf if b"%PDF-" in file.read(1024) else _of_image
    file.seek(0)
    picture, number, pages, text = draw(file, max(int(sys.argv[1]), 1))
    output = io.BytesIO()
    picture.convert("RGB").save(output, "JPEG", quality=88)
    source = f"data:image/jpeg;base64,{base64.b64encode(output.getvalue()).decode()}"
    json.dump({"number": number, "pages": pages, "source": source, "text": text}, sys.stdout)


if __name__ == "__main__":
    main()
