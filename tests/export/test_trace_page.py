"""The HTML page, in a real browser."""

import shutil

import pytest

import rewriter
from tests.engine.samples import DSW, KDV, SWAPS, traced
from tests.support import needs

pytestmark = [needs("chromium"), needs("playwright")]

OFFLINE = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        path = shutil.which("chromium")
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE.split())


@pytest.fixture
def show(browser, tmp_path):
    """Opens a trace. The page may log no error and load nothing but itself."""
    page, path = browser.new_page(offline=True), tmp_path / "trace.html"
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("request", lambda request: requests.append(request.url))

    def opened(trace, result=None):
        trace.save(path, result)
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert (complaints, requests) == ([], [path.as_uri()])


@pytest.fixture(scope="module")
def failure():
    trace = rewriter.Trace()
    rewriter.verify(KDV, "D_x^2 + 4*u + 3*u_x*D_x^-1", trace=trace)
    return trace


def title(page):
    return page.inner_text("#step-title")


def listed(page):
    return [int(text) for text in page.locator(".row .number").all_inner_texts()]


def test_formulas_are_typeset_and_the_match_is_highlighted(show):
    page = show(traced("v/2*D_x^2*(alpha*u_x)*D_x^-1"))
    assert "".join(page.text_content("#before mark").split()) == "D2x∘αux"
    assert page.locator("#before .frac").count() == 1
    assert page.locator("#before sup").all_text_contents() == ["2", "−1"]
    colour = page.eval_on_selector("#before mark", "m => getComputedStyle(m).backgroundColor")
    assert colour == "rgb(255, 229, 143)"


def test_two_divisions_make_one_fraction(show):
    page = show(traced("sqrt(2)/x/(u + 1)*D_x*v"))
    above, below = page.locator("#before .frac > span").all_text_contents()
    assert (above, "".join(below.split())) == ("√2", "x(u+1)")


def squeezed(page, selector):
    return "".join(page.text_content(selector).split())


def test_the_page_opens_with_the_equation_and_the_result(show):
    trace = rewriter.Trace()
    page = show(trace, rewriter.find("f_t = f*f_x + f_2x", trace=trace))
    assert "ft=ffx+f2x" in squeezed(page, "#outcome") and "R=Dx+" in squeezed(page, "#outcome")
    tops = [page.locator(each).bounding_box()["y"] for each in ("#outcome", "#input", "#result")]
    assert tops == sorted(tops)
    assert page.is_visible("#placeholder") and "f1isaplaceholder" in squeezed(page, "#placeholder")


def test_functions_and_sites_are_typeset(show):
    page = show(traced("S*u[n-1]*sin(u[n+1])*(-1)^n"))
    assert squeezed(page, "#before") == "S∘un−1(−1)nsin(un+1)"
    assert page.is_hidden("#outcome") and page.is_hidden("#placeholder")


def test_the_keyboard_steps(show, failure):
    page, last = show(failure), len(failure.steps)
    presses = [("ArrowLeft", 1), ("ArrowRight", 2), ("ArrowDown", 3), ("End", last), ("j", last)]
    for key, number in [*presses, ("ArrowUp", last - 1), ("Home", 1)]:
        page.keyboard.press(key)
        assert title(page) == f"Step {number}: {failure.steps[number - 1].rule}"


def test_filters(show, failure):
    page = show(failure)
    page.select_option("#rule", "leibniz")
    assert listed(page) == [step.number for step in failure.filter(rule="leibniz").steps]
    page.keyboard.press("/")
    page.keyboard.type("D_x^3 * (4")
    assert [failure.steps[n - 1].before for n in listed(page)] == ["-D_x^3*(4*u)"]
    page.keyboard.type("j")
    assert page.inner_text("#empty") == "No step passes the filter."
    page.keyboard.press("Escape")
    assert len(listed(page)) == len(failure.steps)


def test_a_click_on_a_term_shows_what_why_does(show, failure):
    page = show(failure)
    for index, term in enumerate(["u_2x*D_x", "u_3x"]):
        page.click(f"#result .term >> nth={index}")
        assert listed(page) == [step.number for step in failure.why(term).steps]
    assert "from the input" in page.inner_text("#shares")
    page.click("#shares a >> nth=-1")
    assert title(page).endswith("powers")
    page.click("#before .term")
    assert {failure.steps[n - 1].rule for n in listed(page)} == {"leibniz"}
    page.click("#clear")
    assert page.is_hidden("#why") and len(listed(page)) == len(failure.steps)


def test_drinfeld_sokolov_wilson(show):
    trace = rewriter.Trace()
    rewriter.find(DSW, trace=trace)
    page, steps = show(trace), trace.steps
    assert page.inner_text("#count") == f"{len(steps)} steps" and len(listed(page)) < 50
    page.keyboard.press("End")
    assert page.locator(".row[aria-selected=true] .number").inner_text() == str(len(steps))
    page.keyboard.press("[")
    assert page.inner_text("#rewrite-title").startswith(f"Rewrite {steps[-1].rewrite - 1} ")
    page.select_option("#stage", steps[-1].stage)
    assert page.inner_text("#result") == "0"
    assert page.eval_on_selector("main", "main => main.scrollWidth <= main.clientWidth")


def test_the_text_of_rules_stays_text(show, tmp_path):
    markup = "</script><img src=x onerror=alert(1)><!--$data"
    path = tmp_path / "<b>&amp;.rules"
    path.write_text(f"rule own: D_x*u -> (u*D_x # {markup}\n + u_x)")
    page = show(traced("D_x*u", rules=path))
    assert markup in page.inner_text("#rule-text") and path.name in page.inner_text("#place")
    assert page.locator("img, b").count() == 0


def test_a_stopped_trace(show):
    trace = rewriter.Trace()
    with pytest.raises(rewriter.LimitError):
        rewriter.normalize("a*b", rules=SWAPS, trace=trace)
    assert show(trace).inner_text("#result") == "stopped before a normal form"


def test_an_empty_trace(show):
    assert show(traced("u")).inner_text("#empty") == "No rule fired."
