import re
from pathlib import Path

import pytest

from ownfunds.model.findings import Finding
from ownfunds.tasks.report.outline import PLACE, with_contents
from ownfunds.tasks.report.page import Unit, render_page

PAGE = """{% extends "page.html" %}{% import "parts.html" as parts %}
{% block title %}{{ name }}{% endblock %}
{% block body %}{{ parts.verdict(false, "", "", failures, findings) }}
<h2>{{ "rate_level"|readable }}</h2><h2 id="own">{{ name }}</h2><h2>{{ name_of("nav") }}</h2>
{% endblock %}"""


@pytest.fixture
def render(tmp_path):
    (tmp_path / "templates").mkdir()
    (tmp_path / "templates" / "small.html").write_text(PAGE)

    def page(**given):
        context = {"name": "Fund", "failures": [], "findings": []} | given
        return render_page(str(tmp_path / "x.py"), "small.html", Unit.suited_to(1), **context)

    return page


def contents(page):
    return re.findall(r'<a href="#([^"]*)">(.*?)</a>', re.search("<nav.*</nav>", page)[0])


def test_the_contents_lead_to_each_section_and_text_cannot_add_one(render):
    page = render(name="<h2>x</h2><!-- contents -->")
    assert contents(page) == re.findall(r'<h2 id="([^"]*)">(.*?)</h2>', page)
    assert [anchor for anchor, _ in contents(page)] == ["section-1", "own", "section-3"]


def test_a_part_of_a_page_is_numbered_with_the_whole():
    page = with_contents(f"{PLACE}<h2>a</h2><h2>b</h2>" + with_contents("<h2>c</h2>"))
    assert contents(page) == [("section-1", "a"), ("section-2", "b"), ("section-3", "c")]


def test_our_names_are_spelt_out_and_an_outside_models_are_kept(render):
    ours, theirs = ([t for _, t in contents(render(users_names=own))] for own in (False, True))
    assert ours == ["Level of rates", "Fund", "Value to the shareholder"]
    assert theirs == ["rate_level", "Fund", "Own funds"]


def test_advice_is_set_as_code_and_a_users_reason_is_left_alone(render):
    finding = Finding("a-code", "Give `a<b`.", accepted="See `minutes` <i>")
    page = render(failures=["Raise `budget` <b>."], findings=[finding])
    assert "Raise <code>budget</code> &lt;b&gt;." in page
    assert "Give <code>a&lt;b</code>. [a-code] Accepted: See `minutes` &lt;i&gt;" in page


@pytest.mark.parametrize("stop", ["rerun", "nested", "standard-formula", "monitor", "orsa", "fit"])
def test_reports_show_no_backtick_and_no_key_for_a_name(tour, stop):
    page = Path(tour[stop]["report"]).read_text("utf-8")
    text = re.sub(r"<(code|pre|script)\b.*?</\1>", "", page, flags=re.S)
    assert re.findall(r"`.{0,40}|<t[dh][^>]*>[a-z]+_[a-z_]+</t", text) == []
    assert "<details open><summary>" not in page.partition(">Formula</h2>")[2].partition("<h2")[0]
