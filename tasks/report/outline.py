"""A report's table of contents, made from its headings."""

import re

#: Where the page wants it. Users' text is escaped, so it can forge neither this nor a heading.
PLACE = "<!-- contents -->"
#: A shorter page needs none.
FEWEST = 3


def with_contents(page: str) -> str:
    """A part of a page is left as it is, to be numbered with the whole."""
    if PLACE not in page:
        return page
    links: list[str] = []

    def numbered(heading: re.Match[str]) -> str:
        given = re.search(r' id="([^"]*)"', heading[1])
        anchor = given[1] if given else f"section-{len(links) + 1}"
        links.append(f'<a href="#{anchor}">{re.sub("<[^>]*>", "", heading[2])}</a>')
        return heading[0] if given else f'<h2 id="{anchor}"{heading[1]}>{heading[2]}</h2>'

    page = re.sub(r"<h2([^>]*)>(.*?)</h2>", numbered, page, flags=re.S)
    contents = f'<nav aria-label="Contents">{" ".join(links)}</nav>'
    return page.replace(PLACE, contents if len(links) >= FEWEST else "", 1)
