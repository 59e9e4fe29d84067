import pytest
from playwright.sync_api import expect

from gazestream.figures.output import vega_bundle
from gazestream.figures.registry import VIEWS
from gazestream.figures.view import spec_of
from gazestream.model.events import Fixation
from gazestream.sources.simulated.article import article_scene
from tests.support.browser import launched
from tests.support.studies import AWKWARD_NAMES, add_trial, crowd, study_of

# The labels that leave the picture, or that cover each other. Fonts reserve more height than
# their letters use, so a box is the font's size high and not the line's.
BAD_LABELS = """async (spec) => {
  const svg = (await vegaEmbed(document.body, spec, { renderer: "svg", actions: false }))
    .view.container().querySelector("svg");
  const all = svg.getBoundingClientRect();
  const labels = [...svg.querySelectorAll("text")]
    .filter((text) => text.getAttribute("opacity") !== "0" && !text.hasAttribute("stroke"))
    .map((text) => {
      const box = text.getBoundingClientRect();
      const lines = Math.max(1, text.children.length);
      const size = parseFloat(text.getAttribute("font-size"));
      const spare = (text.getBBox().height - lines * size) / 2;
      const turned = /rotate/.test(text.getAttribute("transform"));
      const [x, y] = turned ? [spare + 0.5, 0.5] : [0.5, spare + 0.5];
      return [text.textContent, box.left + x, box.top + y, box.right - x, box.bottom - y];
    });
  const clipped = labels.filter(
    ([, l, t, r, b]) => l < all.left || t < all.top || r > all.right || b > all.bottom);
  const covered = labels.flatMap((a, at) => labels.slice(at + 1)
    .filter((b) => a[1] < b[3] && b[1] < a[3] && a[2] < b[4] && b[2] < a[4])
    .map((b) => [a[0], b[0]]));
  return { labels: labels.length, bad: [...clipped, ...covered] };
}"""


@pytest.fixture(scope="module")
def browser():
    with launched() as browser:
        yield browser.chromium


@pytest.fixture
def page(browser):
    """It may log nothing, open no dialog, and fetch nothing."""
    page = browser.new_page(viewport={"width": 1366, "height": 1100})
    page.set_default_timeout(60_000)
    problems = []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("dialog", lambda dialog: problems.append(dialog.message))
    page.on("request", lambda it: it.url.startswith("http") and problems.append(it.url))
    yield page
    page.close()
    assert problems == []


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Three scenes: one with a picture, one with awkward names, and one with no AOIs."""
    study = crowd(3, 8, awkward=True, dwells=12)
    for person, aois in {"p1": ["title", "summary", "jumps"], "p2": ["jumps", "title"]}.items():
        add_trial(study, person, aois, scene=article_scene())
    study.add(Fixation(0, 1, 5, 5), "</option><b>")
    path = tmp_path_factory.mktemp("report") / "report.html"
    study.report(path)
    return path.as_uri()


def shown(page, view, variant=None):
    section = page.locator(f"#{view}")
    section.evaluate("(element) => element.scrollIntoView()")
    if variant:
        section.get_by_role("button", name=variant, exact=True).click()
    page.wait_for_selector(
        f'#{view}[data-drawn="{variant}"]' if variant else f"#{view}[data-drawn]"
    )
    return section


def choose_scene(page, name, view):
    page.select_option("#scene", label=name)
    expect(shown(page, view).locator("figcaption")).to_contain_text(name, timeout=60_000)


def test_every_view_is_drawn_and_names_stay_text(page, report):
    page.goto(report)
    for view in VIEWS:
        assert shown(page, view).locator(".role-mark > *").count() > 1, view
    assert page.locator("img, b").count() == 0
    expect(page.locator("#trials")).to_contain_text("</option><b>")
    expect(page.locator("#settings")).to_contain_text("processors.alpscarf.s_min")
    shown(page, "aoi_tree").locator(".mark-rect path").nth(4).hover()
    expect(page.locator("#vg-tooltip-element")).to_contain_text(AWKWARD_NAMES[4], timeout=60_000)


def test_variants_scenes_theme_and_saving(page, report):
    page.goto(report)
    choose_scene(page, "article", "alpscarf")
    section = shown(page, "alpscarf", "Duration focus")
    expect(section.locator("svg")).to_contain_text("Dwell time (s)")
    with page.expect_download() as download:
        section.get_by_role("button", name="Save SVG").click()
    assert "Dwell time (s)" in download.value.path().read_text(encoding="utf-8")
    page.emulate_media(color_scheme="dark")
    expect(section.locator("svg")).to_have_css(
        "background-color", "rgb(23, 27, 34)", timeout=60_000
    )

    choose_scene(page, "screen", "heatmap")
    expect(shown(page, "alpscarf").locator("figcaption")).to_contain_text(
        "needs AOIs", timeout=60_000
    )
    assert section.bounding_box()["y"] > page.locator("#heatmap").bounding_box()["y"]


def test_the_saccade_plot_zooms_and_shows_a_saccade_on_hover(page, report):
    page.goto(report)
    choose_scene(page, "article", "saccade_plot")
    section = page.locator("#saccade_plot")
    picture = section.locator("image").first
    assert section.locator(".mark-rule line").count() == 0
    section.locator(".mark-symbol.role-mark path").first.hover()
    expect(page.locator("#vg-tooltip-element")).to_contain_text("Length (px)", timeout=60_000)
    expect(section.locator(".mark-rule line").first).to_be_attached(timeout=60_000)
    before = picture.get_attribute("width")
    page.keyboard.down("Control")
    page.mouse.wheel(0, -400)
    expect(picture).not_to_have_attribute("width", before, timeout=60_000)
    assert float(picture.get_attribute("width")) > float(before)


def test_the_pattern_graph_thickens_a_highlighted_pattern(page):
    page.add_script_tag(content=vega_bundle())
    widths = page.evaluate(
        """async (spec) => {
          const { view } = await vegaEmbed(document.body, spec, { renderer: "svg" });
          const widths = () => [...document.querySelectorAll(".mark-rule line")]
            .map((line) => Number(line.getAttribute("stroke-width")));
          const before = widths();
          await view.signal("highlight", "b > a").runAsync();
          return widths().map((width, at) => width > before[at]);
        }""",
        spec_of(study_of(p="abab").chart("pattern_graph")),
    )
    assert widths == [False, True]


def test_the_check_of_labels_finds_one_that_is_covered(page):
    page.add_script_tag(content=vega_bundle())
    spec = {"data": {"values": [{}, {}]}, "mark": {"type": "text", "text": "twice"}}
    assert page.evaluate(BAD_LABELS, spec)["bad"] == [["twice", "twice"]]


@pytest.mark.parametrize(
    ("people", "aois", "awkward"),
    [(2, 3, False), (2, 3, True), (40, 60, True)],
    ids=["2 people and 3 AOIs", "with long names", "40 people and 60 AOIs with long names"],
)
def test_no_label_is_clipped_or_covered(page, people, aois, awkward):
    study = crowd(people, aois, awkward, dwells=60)
    page.add_script_tag(content=vega_bundle())
    for view in VIEWS:
        found = page.evaluate(BAD_LABELS, spec_of(study.chart(view)))
        assert (found["bad"], found["labels"] > 2) == ([], True), view
