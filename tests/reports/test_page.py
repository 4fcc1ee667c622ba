"""The page, in a real browser."""

import io

import numpy as np
import pytest

from pmu_cp import FullObserve, solve
from pmu_cp.grid import bundled_grid
from pmu_cp.plots import save_report
from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.scene import Scene
from pmu_cp.reports.drawing.uncertainty import uncertainty
from pmu_cp.reports.stored import stored_plan
from tests.reports.conftest import AWKWARD

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect


@pytest.fixture
def visit(browser, tmp_path):
    """Open a result's page. The test fails on any console error, dialog or further request."""
    page = browser.new_page(viewport={"width": 1200, "height": 800}, offline=True)
    page.set_default_timeout(90_000)
    expect.set_options(timeout=30_000)
    path = tmp_path / "plan.html"
    trouble = []
    page.on("console", lambda m: m.type in ("error", "warning") and trouble.append(m.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda asked: asked.url == path.as_uri() or trouble.append(asked.url))

    def open_page(result):
        save_report(result, path)
        page.goto(path.as_uri())
        page.wait_for_selector("body.ready")
        return page

    yield open_page
    page.close()
    assert trouble == []


def spot(page, *names):
    """Where a bus is in the window, or the midpoint of several."""
    return np.mean(
        page.evaluate(
            """names => names.map((name) => {
                const bus = buses.id.indexOf(name), box = gridMap.box.getBoundingClientRect();
                const [x, y] = gridMap.toPixels(buses.x[bus], buses.y[bus]);
                return [x + box.left, y + box.top];
            })""",
            [str(name) for name in names],
        ),
        axis=0,
    ).tolist()


def screen(page):
    from PIL import Image

    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return np.array(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))


def painted(pixels, point, colour, reach=12):
    x, y = map(int, point)
    patch = pixels[y - reach : y + reach, x - reach : x + reach]
    return (patch == list(bytes.fromhex(colour[1:]))).all(axis=2).sum() > 10


def search(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")


def column(page, position):
    return page.locator(f".sheet:visible td:nth-child({position})").all_inner_texts()


def test_each_state_is_painted_at_its_bus(visit, partial):
    page = visit(partial)
    pixels = screen(page)
    for bus, mark in {
        2: symbols.PMU,
        3: symbols.DIRECT,
        4: symbols.INFERRED,
        5: symbols.DARK,
    }.items():
        assert painted(pixels, spot(page, bus), mark.fill), mark.label
    search(page, "5")
    expect(page.locator(".why")).to_contain_text("in a dark area of 2 buses")
    page.get_by_role("tab", name="Dark buses (2)").click()
    assert column(page, 1) == ["5", "6"]

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    expect(page.locator(".printed canvas")).to_be_visible()
    expect(page.locator(".sheet:visible")).to_have_count(4)


def test_search_hover_and_clicks_explain_buses_and_lines(visit, ieee14):
    page = visit(ieee14)
    details = page.locator("#details")
    expect(page.locator("#status")).to_have_text("Proven optimal")
    expect(page.locator("#assumptions")).to_contain_text("propagation")

    search(page, "8")
    expect(details).to_contain_text("Bus 8 follows from zero injection at bus 7.")
    expect(details).to_contain_text("Bus 7 is seen by the PMU at 9.")
    expect(details).to_contain_text("PMU 9, line 7-8, line 7-9")
    assert painted(screen(page), spot(page, 7), symbols.SUPPORT.fill, reach=28)
    search(page, "99")
    expect(page.locator("#matches")).to_have_text("No bus has that id or name.")

    page.mouse.move(*spot(page, 12))
    expect(page.locator("#tip")).to_contain_text("seen by the PMU at 6")
    page.mouse.click(*spot(page, 6))
    expect(details).to_contain_text("Critical: 4 buses go dark: 6, 11, 12, 13")
    page.mouse.click(*spot(page, 1, 5))
    expect(details).to_contain_text("Line 1-5")
    expect(details).to_contain_text("No bus goes dark.")

    assert not painted(screen(page), spot(page, 6, 12), symbols.CRITICAL_LINE.colour)
    page.check("#critical-lines")
    assert painted(screen(page), spot(page, 6, 12), symbols.CRITICAL_LINE.colour)

    fill = Scene.of(stored_plan(ieee14)).errors.fills()[8 - 1]
    assert not painted(screen(page), spot(page, 8), fill)
    page.check("#by-error")
    assert painted(screen(page), spot(page, 8), fill)
    expect(page.locator(".scale")).to_be_visible()


def test_the_table_sorts_and_selects_and_the_map_zooms(visit):
    page = visit(solve(FullObserve(grid="ieee118")))
    page.get_by_role("button", name="Bus ↕").click()
    page.get_by_role("button", name="Bus ↑").click()
    first = list(map(int, column(page, 1)))
    page.get_by_role("button", name="Next").click()
    listed = first + list(map(int, column(page, 1)))
    assert len(listed) == 29
    assert listed == sorted(listed, reverse=True)
    page.locator(".sheet:visible tbody tr").last.click()
    expect(page.locator("#details h2")).to_have_text(f"Bus {listed[-1]}")

    page.click("#zoom-all")
    whole = page.evaluate("gridMap.scale")
    page.mouse.move(*spot(page, 49))
    page.mouse.wheel(0, -600)
    page.wait_for_function("whole => gridMap.scale > 1.1 * whole", arg=whole)
    # Picking still agrees with what Bokeh paints, after a zoom, a drag and a resize.
    page.mouse.down()
    page.mouse.move(400, 300, steps=3)
    page.mouse.up()
    page.set_viewport_size({"width": 1000, "height": 850})
    search(page, str(listed[0]))
    page.wait_for_function("() => gridMap.size.join() === gridMap.measure().join()")
    assert painted(screen(page), spot(page, listed[0]), symbols.PMU.fill)


def test_names_stay_text(visit, awkward):
    page = visit(awkward)
    assert page.title().startswith("</title><i>$x^$</i>")
    for name in AWKWARD[:4]:
        search(page, name)
        assert page.inner_text("#details h2") == f"Bus {name}"
    page.mouse.move(*spot(page, AWKWARD[0]))
    expect(page.locator("#tip")).to_contain_text(f"<b>{AWKWARD[0]}</b>")
    assert column(page, 1) == [AWKWARD[0]]
    assert page.locator("img, i, td b, #details b").count() == 0


def test_information_shows_uncertainty_and_the_gain_curve(visit, informative):
    page = visit(informative)
    worst = max(informative.information["buses"], key=lambda bus: bus["sd_after_deg"])
    fills = uncertainty(informative, bundled_grid("ieee14")).fills()
    assert min(fills, key=lambda fill: sum(bytes.fromhex(fill[1:]))) == fills[worst["bus"] - 1]
    assert painted(screen(page), spot(page, worst["bus"]), fills[worst["bus"] - 1])
    search(page, str(worst["bus"]))
    expect(page.locator(".why")).to_contain_text(f"{worst['sd_after_deg']:.3g}°")
    expect(page.locator("#gain canvas").first).to_be_visible()
    assert sorted(column(page, 3)) == ["1", "2", "3"]


def test_an_infeasible_result_shows_its_reason_and_the_bus_at_fault(visit):
    result = solve(FullObserve(grid="ieee14", forbidden=[1, 2, 5]))
    page = visit(result)
    assert page.inner_text("#reason") == result.reason
    assert column(page, 1) == ["1"]
    assert painted(screen(page), spot(page, 1), symbols.OUT_OF_REACH.fill)


def test_a_line_pmu_is_found_on_its_line(visit):
    page = visit(solve(FullObserve(grid={"lines": [["A", "B"]]}, placement="line")))
    assert painted(screen(page), spot(page, "A", "B"), symbols.PMU.fill)
    page.mouse.click(*spot(page, "A", "B"))
    expect(page.locator("#details")).to_contain_text("Critical: 2 buses go dark: A, B")


def test_a_utilitys_page_leads_with_the_verdict_and_prints_as_a_short_report(visit, valley):
    page = visit(valley)
    expect(page.locator("#verdict")).to_contain_text("14 of 14 required buses, in all 4 events")
    assert set(column(page, 1)) == {pmu.substation for pmu in valley.pmus}
    assert page.get_by_role("tab", name="Dark buses").count() == 0
    search(page, "Cedar")
    expect(page.locator("#details")).to_contain_text("Installed PMU")
    expect(page.locator("#details")).to_contain_text("credited with all these circuits")
    expect(page.locator("#details .needed")).to_contain_text("Without it")
    expect(page.locator("#ruler")).to_contain_text("km")
    assert 1 <= page.pdf().count(b"/Type /Page\n") <= 3
    page.set_viewport_size({"width": 680, "height": 900})
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(page.locator("#paper-map")).to_be_visible()
    expect(page.locator(".below:visible")).to_have_count(len({p.substation for p in valley.pmus}))
    assert page.evaluate("document.documentElement.scrollWidth") <= 680


def test_search_zooms_into_ten_thousand_buses(visit):
    buses = [{"id": bus, "position": divmod(bus, 100)} for bus in range(10_000)]
    lines = [[bus - bus % 10, bus] for bus in range(10_000) if bus % 10]
    page = visit(solve(FullObserve(grid={"buses": buses, "lines": lines})))
    whole = page.evaluate("gridMap.scale")
    search(page, "4320")
    expect(page.locator("#details")).to_contain_text("Critical: 10 buses go dark")
    assert page.evaluate("gridMap.scale") > 3 * whole
    assert painted(screen(page), spot(page, 4320), symbols.PMU.fill)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".sheet").first.locator("tbody tr").count() == 1000
