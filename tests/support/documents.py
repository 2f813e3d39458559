"""The examples in the README and the docs."""

import re

from program import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands_and_outputs(page):
    """Each sh block, with the text block right after it or else None."""
    pattern = r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```)?"
    found = re.findall(pattern, page.read_text(), re.MULTILINE | re.DOTALL)
    return [(script, shown or None) for script, shown in found]


def shows(shown, printed):
    """A line of three dots stands for any lines."""

    def anywhere(text):
        return re.sub(r" in [\d.]+ (s|min)( on .*)?\.", " in some time.", text)

    pieces = map(re.escape, anywhere(shown).split("...\n"))
    return re.fullmatch("(?:.*\n)*".join(pieces), anywhere(printed)) is not None


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
