"""The manual names only files, pictures and headings that exist."""

import re

import pytest

from .making import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("[ew]*/**/README.md"))]
SOURCE_FOLDERS = ("addon", "benchmarks", "core", "docs", "examples", "tests", "weights", ".ci")


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.+)$", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture(params=PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def page(request):
    return request.param


def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


def test_paths_in_the_source_tree_exist(page):
    """A path to code starts from the project's root, so that a reader can find it too."""
    paths = re.findall(r"`([\w.]+/[\w./]*)`", prose(page))
    ours = [path for path in paths if path.partition("/")[0] in SOURCE_FOLDERS or path.endswith(".py")]
    assert not [path for path in ours if not (ROOT / path).exists()]


def test_modules_that_a_page_runs_exist(page):
    modules = re.findall(
        rf"python -m ((?:{'|'.join(SOURCE_FOLDERS)})[\w.]*)", page.read_text(encoding="utf-8")
    )
    paths = [ROOT / module.replace(".", "/") for module in modules]
    assert not [
        path for path in paths if not (path.with_suffix(".py").exists() or (path / "__main__.py").exists())
    ]


def test_every_picture_is_shown_somewhere():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert not [path.name for path in ROOT.glob("docs/images/*") if f"images/{path.name}" not in text]
