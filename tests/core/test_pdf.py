import base64
import io
import os
import shutil
import socket
import sys
from ctypes.macholib.dyld import dyld_find
from types import SimpleNamespace

import pytest
from django.core.management import call_command
from pypdf import PdfReader

from msoc_review.core import pango
from msoc_review.core.pdf import PdfUnavailable, render_pdf

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="300" height="40"><text y="20">{}</text></svg>'


def text_of(pdf):
    return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)


@pytest.fixture
def no_pango(monkeypatch):
    def cannot_load(self, name, flags=0):
        raise OSError(f"cannot load library {name!r}")

    for name in [name for name in sys.modules if name.partition(".")[0] == "weasyprint"]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setattr("cffi.FFI.dlopen", cannot_load)
    monkeypatch.setattr("ctypes.util.find_library", lambda name: None)


@pytest.fixture
def homebrew(monkeypatch, tmp_path):
    """A pretend Mac, and the Pango that Homebrew put there."""
    library = tmp_path / "lib" / "libpango-1.0.dylib"
    library.parent.mkdir()
    library.touch()
    monkeypatch.setattr(pango, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setenv("HOMEBREW_PREFIX", str(tmp_path))
    monkeypatch.setenv("DYLD_FALLBACK_LIBRARY_PATH", "")
    return library


def test_renders_text_and_data_urls():
    image = base64.b64encode(SVG.format("Chart").encode()).decode()
    text = text_of(render_pdf(f'<p>Cap: $123.45</p><img src="data:image/svg+xml;base64,{image}">'))
    assert "Cap: $123.45" in text
    assert "Chart" in text


def test_reads_no_file(tmp_path):
    secret = tmp_path / "secret.svg"
    secret.write_text(SVG.format("Secret"))
    pdf = render_pdf(
        f'<link rel="attachment" href="{secret.as_uri()}"><p>Letter</p><img src="{secret.as_uri()}">'
    )
    assert text_of(pdf).strip() == "Letter\nPage 1 of 1"
    assert not PdfReader(io.BytesIO(pdf)).attachments


def test_opens_no_connection():
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/"
        render_pdf(f'<link rel="stylesheet" href="{url}"><img src="{url}">')
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize(
    ("manager", "command"),
    [
        ("apt-get", "with: sudo apt-get install -y libpango-1.0-0 libpangoft2-1.0-0"),
        ("dnf", "with: sudo dnf install -y pango"),
        ("brew", "with: brew install pango"),
        (None, "your system's `pango` package"),
    ],
)
def test_without_pango_the_error_gives_the_command(monkeypatch, no_pango, manager, command):
    monkeypatch.setattr(pango, "sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr(shutil, "which", lambda name: name == manager)
    with pytest.raises(PdfUnavailable, match=command):
        render_pdf("<p>Letter</p>")


def test_without_pango_a_command_warns_as_it_starts(no_pango, capsys):
    call_command("check")
    printed = capsys.readouterr()
    assert "letters and other PDFs will fail" in printed.err
    assert f"HINT: {pango.remedy()}" in printed.err
    assert printed.out == ""


def test_with_pango_there_is_no_warning_even_if_only_weasyprint_finds_it(monkeypatch):
    assert pango.loads()
    monkeypatch.setattr("ctypes.util.find_library", lambda name: None)
    assert pango.loads()


def test_a_mac_finds_homebrews_pango(homebrew):
    """`dyld_find` is what `find_library` calls on a Mac."""
    render_pdf("<p>Letter</p>")
    render_pdf("<p>Letter</p>")
    assert dyld_find("libpango-1.0.dylib") == str(homebrew)
    assert os.environ["DYLD_FALLBACK_LIBRARY_PATH"] == f"{homebrew.parent}:/usr/local/lib:/usr/lib"


def test_a_mac_is_not_told_to_install_what_it_has(homebrew, no_pango):
    with pytest.raises(PdfUnavailable, match=r"another processor .* `brew reinstall pango`"):
        render_pdf("<p>Letter</p>")
    homebrew.unlink()
    with pytest.raises(PdfUnavailable, match="with: brew install pango"):
        render_pdf("<p>Letter</p>")


def test_a_pdf_is_tagged_and_archival():
    """What ISO 19005-2 asks at level A, as far as pypdf can see it."""
    html = '<html lang="en"><title>A cap</title><h1>Cap</h1><table><tr><th>MW</th></tr><tr><td>5</td></tr>'
    reader = PdfReader(io.BytesIO(render_pdf(html)))
    root = reader.root_object
    xmp = root["/Metadata"].get_data().decode()
    assert ('pdfaid:part="2"' in xmp, 'pdfaid:conformance="A"' in xmp) == (True, True)
    assert (root["/Lang"], root["/MarkInfo"]["/Marked"].value, len(reader.trailer["/ID"])) == ("en", True, 2)
    assert root["/OutputIntents"][0]["/S"] == "/GTS_PDFA1"
    [document] = root["/StructTreeRoot"]["/K"]
    assert [each.get_object()["/S"] for each in document.get_object()["/K"]] == ["/H1", "/Table"]
    for font in (each.get_object() for each in reader.pages[0]["/Resources"]["/Font"].values()):
        assert "/ToUnicode" in font
        assert "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]
