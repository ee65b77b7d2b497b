"""The page, in a real browser."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from blockshop import Builder, Schedule, save, taillard_job_shop
from blockshop.instances.time_scale import TimeScale
from blockshop.instances.time_words import length_in_words
from support.plants import NAMES, booked_week, random_schedules, replanned, workshop
from support.results import AWKWARD_NAMES, NIGHT_SHIFT, bakery, front_of, quick_result, result_of
from support.shops import random_shop, shop_of

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def tab():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("needs Chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser.new_page(viewport={"width": 1200, "height": 1000}, timezone_id="Asia/Tokyo")
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    """Open a result's page. It must log nothing, and ask for nothing but itself."""
    path, trouble = tmp_path / "plan.html", []
    listeners = {
        "console": lambda message: trouble.append(message.text),
        "pageerror": lambda error: trouble.append(error),
        "request": lambda request: request.url == path.as_uri() or trouble.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_page(result):
        save(result, path)
        tab.goto(path.as_uri())
        return tab

    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert trouble == []


def centre(page, selector):
    """Measured in one go, because the chart's elements are replaced whenever it is drawn."""
    box = page.evaluate("s => document.querySelector(s).getBoundingClientRect().toJSON()", selector)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def cells(page, table):
    return [row.split("\t") for row in page.locator(f"#{table} tbody tr").all_inner_texts()]


def test_the_page_states_value_bound_shares_and_lateness(show):
    page = show(result_of(bakery()[0], lower_bound=11))
    expect(page.locator("h1")).to_have_text("All jobs are done at time 13")
    expect(page.locator("#proof")).to_contain_text("below 11")
    expect(page.locator("#proof")).to_contain_text("15.4%")
    expect(page.locator("#critical-note")).to_contain_text("3 operations")
    expect(page.locator("#progress-plot .best")).to_be_attached()
    assert [row[-3:] for row in cells(page, "machines")] == [
        ["54%", "23%", "23%"],
        ["85%", "0%", "15%"],
    ]
    assert cells(page, "jobs")[1] == ["Buns", "2", "13", "5", "9", "4 late"]


def test_hovering_over_blocked_time_gives_clock_times_whatever_the_time_zone(show):
    page = show(result_of(bakery(NIGHT_SHIFT)[0]))
    expect(page.locator("h1")).to_contain_text("04:30 on Tue 5 Jan 2027")
    page.mouse.move(*centre(page, "#gantt .blocked"))
    tooltip = page.locator("#tooltip")
    expect(tooltip.locator("strong")).to_have_text("Buns")
    expect(tooltip).to_contain_text("Mon 4 Jan 23:00 to Tue 5 Jan 01:30 (2.5 h)")
    expect(tooltip).to_contain_text("BlockedTue 5 Jan 01:30 to 03:00 (1.5 h)")
    page.mouse.move(5, 5)
    expect(tooltip).to_be_hidden()


def test_a_click_follows_a_job_through_both_views(show):
    page = show(result_of(bakery()[0]))
    page.mouse.click(*centre(page, "#gantt .blocked"))
    expect(page.locator("#followed .label")).to_have_text(["Buns"] * 3)  # two bars, one due date
    page.click("#by-job")
    expect(page.locator("#gantt .name")).to_have_text(["Rye", "Buns"])
    expect(page.locator("#followed .label")).to_have_text(["Mixer", "Oven"])
    page.select_option("#highlight", "")
    expect(page.locator("#followed")).to_have_count(0)
    page.uncheck("#show-critical")
    expect(page.locator("#gantt .critical")).to_have_count(0)


def test_zooming_and_dragging_move_the_axis(show):
    page = show(result_of(bakery()[0]))
    first_mark = page.locator("#axis .middle").first
    expect(first_mark).to_have_text("0")
    page.click("#zoom-in")
    expect(first_mark).to_have_text("4")
    x, y = centre(page, "#gantt")
    page.mouse.move(x + 400, y)
    page.mouse.down()
    page.mouse.move(x - 400, y)
    page.mouse.up()
    expect(first_mark).to_have_text("7")
    page.click("#zoom-fit")
    expect(first_mark).to_have_text("0")


@pytest.mark.parametrize("third", [(), ("total-completion",)])
def test_choosing_a_point_shows_its_schedule(show, third):
    page = show(front_of(bakery(), ("makespan", "max-lateness", *third)))
    value = page.locator("#figures .value").first
    expect(value).to_have_text("13")
    page.locator("#front-plot .point").nth(1).click()
    expect(value).to_have_text("16")
    expect(page.locator("#schedule-title")).to_have_text("Schedule of point 2")
    assert cells(page, "jobs")[0] == ["Buns", "0", "8", "0", "9", "1 early"]
    page.locator("#points tbody tr").first.press("Enter")
    expect(value).to_have_text("13")


def test_names_stay_text(show):
    page = show(result_of(bakery(names=AWKWARD_NAMES)[0]))
    page.mouse.move(*centre(page, "#gantt .blocked"))
    assert page.locator("#tooltip strong").text_content() == AWKWARD_NAMES[1]
    assert page.locator("#jobs td:first-child").all_text_contents() == list(AWKWARD_NAMES[:2])
    assert page.locator(".shop strong").text_content() == AWKWARD_NAMES[2]
    assert (page.locator("b").count(), page.locator("script").count()) == (0, 2)


@pytest.mark.parametrize(
    "result",
    [
        quick_result(shop_of([("A", 0)])),
        quick_result(shop_of([("A", 10**11), ("B", 1)])),
        quick_result(random_shop(3, jobs=12, machines=5, steps=6)),
        front_of(bakery(TimeScale(3))[:1]),
    ],
    ids=["no time", "huge times", "every rule", "one point"],
)
def test_odd_shops_are_drawn(show, result):
    page = show(result)
    page.click("#zoom-in")
    page.click("#by-job")
    expect(page.locator("#gantt .name")).to_have_count(result.instance.num_jobs)


def test_5000_operations_need_few_elements_and_print_on_several_sheets(show):
    shop = taillard_job_shop(250, 20, time_seed=1, machine_seed=2)
    page = show(quick_result(shop.with_rules("rsb")))
    assert page.locator("#gantt *").count() < 1000
    page.click("#by-job")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#sheets .name").count() == 250
    assert page.locator("#sheets .sheet").count() > 5


def test_a_plant_shows_each_feature_in_its_own_way(show):
    page = show(replanned(workshop()))
    rows = page.locator("#gantt > svg > text").all_text_contents()
    assert rows == ["Saw", "Rack", "Lathe", "Crew", "Due dates"]
    layers = ["setup", "fixed", "paused", "now", "moved", "used", "full"]
    for kind in (*layers, "closed-pause", "closed-stop", "closed-empty"):
        expect(page.locator(f"#gantt .{kind}")).to_have_count(1)
        expect(page.locator(f"#plant-keys .{kind}")).to_be_attached()
    assert cells(page, "machines")[1][-4:] == ["65%", "18%", "0%", "18%"]
    assert cells(page, "usages")[1][-4:] == ["2", "2", "39%", "11%"]
    assert cells(page, "changed-jobs")[1][-2] == "3 h later"
    assert cells(page, "late-jobs")[0][:2] == ["Order 3", "9 h"]
    page.click("#by-job")
    expect(page.locator("#gantt .earlier")).to_be_attached()
    expect(page.locator("#gantt .limit")).to_be_attached()


@pytest.mark.parametrize(
    ("layer", "facts"),
    [
        ("paused", ["Step2 of 2", "ChangeoverRed to Blue", "Paused4 h", "Needs1 Crew"]),
        ("closed-empty", ["Closed and emptyMon 22 Mar 18:00 to 21:00"]),
        ("full", ["In use2 of 2", "Order 3 on Saw"]),
        ("fixed", ["Statusdone"]),
    ],
)
def test_pointing_at_a_plants_layers(show, layer, facts):
    page = show(result_of(workshop()))
    page.mouse.move(*centre(page, f"#gantt .{layer}"))
    for fact in facts:
        expect(page.locator("#tooltip")).to_contain_text(fact)


def test_a_plants_names_stay_text(show):
    page = show(replanned(workshop([f"</script><b>{name}" for name in NAMES])))
    page.mouse.move(*centre(page, "#gantt .paused"))
    expect(page.locator("#tooltip")).to_contain_text("1 </script><b>Crew")
    expect(page.locator("#late-jobs")).to_contain_text("the queue at </script><b>Lathe")
    assert (page.locator("b").count(), page.locator("script").count()) == (0, 2)


def test_bookings_breaches_and_pins_are_shown(show):
    page = show(booked_week())
    expect(page.locator("#breaches li")).to_have_text(
        "The longest wait after job 'Heat' step 1 is exceeded by 6"
    )
    expect(page.locator("#notes")).to_contain_text("while the machine was closed")
    expect(page.locator("#notes")).to_contain_text("Job 'Next' step 1 keeps its place on 'Furnace'")
    page.mouse.move(*centre(page, "#gantt .pinned"))
    expect(page.locator("#tooltip")).to_contain_text("pinned to its place")
    page.click("#by-job")
    expect(page.locator("#plant-keys .pinned")).to_be_attached()


@pytest.mark.parametrize("minutes", [90, 125, 2879, 8511])
def test_the_page_writes_long_times_as_the_sentences_do(show, minutes):
    shop = Builder(unit="minutes")
    shop.add_job(due=0).add_step("A", minutes)
    page = show(quick_result(shop.build()))
    assert cells(page, "late-jobs")[0][1] == length_in_words(minutes, "minutes")


def test_random_plants_are_drawn(show):
    for schedule in (each for seed in range(8) for each in random_schedules(seed, 1)):
        page = show(result_of(schedule))
        page.select_option("#highlight", "0")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        page.click("#by-job")
        expect(page.locator("#gantt .name")).to_have_count(schedule.instance.num_jobs)


def test_a_plant_of_1000_jobs_opens_at_now_with_few_elements(show):
    shop = Builder()
    shop.add_closed_period("B", 6, 8, every=8)
    for job in range(1000):
        begun = 8 * job if job < 500 else None
        shop.add_job(due=8 * job).add_step("A", 3, fixed_start=begun).add_step(
            "B", 2, setup=1, fixed_start=None if begun is None else begun + 3
        )
    start = [8 * job + offset for job in range(1000) for offset in (0, 3)]
    page = show(result_of(Schedule(shop.build(now=4000), range(2000), start)))
    expect(page.locator("#part")).to_be_visible()
    expect(page.locator("#axis .now-label")).to_be_visible()
    page.click("#zoom-fit")
    expect(page.locator("#part")).to_be_hidden()
    assert page.locator("#gantt *").count() < 1000
    expect(page.locator("#late-jobs tbody tr")).to_have_count(1000)
