"""The web page in Chromium. Any console error, policy violation, dialog or request to another host fails a test."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

import kingpost
from kingpost_engine import formats
from kingpost_schemas.examples import MODELS as EXAMPLES
from tests.harness.models import cantilever, is_cantilever_result, mechanism
from tests.users import samples
from tests.users.samples import LEFT_OUT, MARKUP, beam, file_of, file_with_a_warning

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    names = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else _BROWSERS
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.fail("These tests need Chromium: install it (apt-get install chromium), or name it in CHROMIUM.")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program) as launched:
        yield launched


@pytest.fixture
def page(browser, service, request):
    with browser.new_context(base_url=service.url, viewport={"width": 1360, "height": 860}) as context:
        page, troubles = context.new_page(), []
        own = re.compile(r"(blob:)?http://127\.0\.0\.1:")
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("request", lambda sent: own.match(sent.url) or troubles.append(sent.url))
        page.on("console", lambda said: "responded with a status of 4" in said.text or troubles.append(said.text))
        page.on("dialog", lambda dialog: dialog.accept() if dialog.type == "confirm" else troubles.append(dialog))
        yield page
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{request.node.name}.png"))
        assert page.locator("img[src=x]").count() == 0
    assert troubles == []


def visit(page, address="/"):
    page.goto(address)
    expect(page.locator("main:visible")).to_have_count(1)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def solve(page, text):
    page.locator("#text").fill(text if isinstance(text, str) else json.dumps(text, indent=1))
    press(page, "Solve")


def picture(page, description):
    shown = page.get_by_alt_text(description, exact=True)
    expect(shown).to_have_js_property("complete", True)
    assert shown.evaluate("image => image.naturalWidth") > 0


def selection(page, area="#text"):
    return page.locator(area).evaluate("area => area.value.slice(area.selectionStart, area.selectionEnd)")


def drop(page, name, data):
    make = """([name, bytes]) => {
        const dragged = new DataTransfer();
        dragged.items.add(new File([new Uint8Array(bytes)], name));
        return dragged;
    }"""
    page.dispatch_event("body", "drop", {"dataTransfer": page.evaluate_handle(make, [name, list(data)])})


def download(page, action):
    with page.expect_download() as saving:
        action()
    return saving.value.path().read_bytes()


def test_solving_an_example_and_switching_cases_and_diagrams(page):
    visit(page)
    press(page, "Solve")
    picture(page, "Deflected, roof")
    expect(page.get_by_role("cell", name="36", exact=True).first).to_be_visible()  # half of 12 kN/m over 6 m
    with page.expect_popup() as report:
        press(page, "Report")
    expect(report.value.locator("h1")).to_contain_text("Portal frame")
    press(page, "Moment")
    page.get_by_label("Case").select_option("uls")
    picture(page, "Moment, uls")
    page.locator("#text").press_sequentially(" ")
    expect(page.get_by_text("edited since this result")).to_be_visible()


def test_an_envelopes_tables_are_fetched_when_it_is_opened(page):
    visit(page)
    solve(page, cantilever(7) | {"output": {"envelopes": {MARKUP: ["tip"]}}})
    expect(page.get_by_role("heading", name="Reactions")).to_have_count(1)
    page.locator("summary", has_text=MARKUP).click()
    expect(page.locator("details").get_by_role("row", name=re.compile(r"^A mz.* 21 tip 21 tip$"))).to_be_visible()


def test_every_example_solves(page):
    visit(page)
    for name in EXAMPLES:
        page.get_by_label("Example").select_option(name)
        press(page, "Solve")
        expect(page.locator("#outcome h2")).to_have_text(json.loads(EXAMPLES[name].read_bytes())["title"])
        expect(page.locator("#outcome figure img")).to_be_visible()
    with page.expect_response(re.compile("view=top")) as answer:
        page.get_by_label("View").select_option("top")
    assert answer.value.ok


def test_errors_point_at_their_place(page):
    visit(page)
    solve(page, '{\n "nodes": oops\n}')
    expect(page.get_by_role("alert")).to_contain_text("line 2")
    assert selection(page) == "oops"
    model = cantilever()
    model["members"] = {"a/b": model["members"]["m0"] | {"nodes": ["A", "Q"], "section": "t"}}
    for text, wanted in ((file_of("yaml", model).decode(), "a/b:"), (model, '"section": "t"')):
        solve(page, text)
        press(page, "/model/members/a~1b/section")
        assert wanted in selection(page)
    press(page, "/model/members/a~1b/nodes/1")
    assert selection(page) == '"Q"'


def test_a_mechanism_is_drawn(page):
    visit(page)
    solve(page, mechanism())
    picture(page, "Mechanism")
    expect(page.get_by_role("alert")).to_contain_text("B")


def test_files_in_and_out(page):
    visit(page)
    drop(page, "m.yaml", file_of("yaml").decode().encode("utf-16"))
    expect(page.locator("#text")).to_have_value(file_of("yaml").decode())
    with page.expect_download() as saving:
        page.get_by_label("Save as").select_option(label="SAF")
    assert saving.value.suggested_filename == "m.saf.xlsx"
    workbook = download(page, lambda: page.get_by_label("Save as").select_option("workbook"))
    assert is_cantilever_result(formats.read_model(workbook).solve())
    drop(page, "m.xlsx", file_with_a_warning())
    expect(page.locator("#file-notes")).to_contain_text(LEFT_OUT)
    press(page, "Solve")
    expect(page.locator("#outcome")).to_contain_text(LEFT_OUT)
    assert is_cantilever_result(json.loads(download(page, lambda: press(page, "JSON"))))
    solve(page, cantilever(7))  # an edit replaces the file
    expect(page.get_by_role("cell", name="21", exact=True).first).to_be_visible()


def test_browsing_jobs_whose_text_looks_like_markup(page, api):
    model = json.loads(json.dumps(beam()).replace('"B"', json.dumps(MARKUP)).replace('"tip"', json.dumps(MARKUP)))
    api.solve(model | {"title": MARKUP}, metadata={"note": MARKUP})
    visit(page, "/#jobs")
    page.get_by_role("link", name=MARKUP).first.click()
    picture(page, f"Deflected, {MARKUP}")
    expect(page.get_by_role("cell", name=MARKUP, exact=True)).to_be_visible()
    assert json.loads(page.locator("#text").input_value()) == model | {"title": MARKUP}
    page.get_by_role("link", name="Jobs").click()
    expect(page.get_by_role("cell", name=json.dumps({"note": MARKUP}, separators=(",", ":")))).to_be_visible()


def test_a_study_is_watched_and_plotted(page):
    visit(page, "/#studies")
    question = page.locator("#question").input_value()
    page.locator("#question").fill(question.replace("/B/", "/Q/"))
    press(page, "Run study")
    page.locator("#study button.place").click()
    assert "/Q/" in selection(page, "#question")
    page.locator("#question").fill(question)
    press(page, "Run study")
    expect(page.locator(".chart circle")).to_have_count(41 * 3)
    page.get_by_label("against", exact=True).select_option("height")
    assert len(set(page.locator(".chart circle").evaluate_all("all => all.map(c => c.cx.baseVal.value)"))) == 3
    page.get_by_label("against", exact=True).select_option("span")
    page.locator(".chart circle").last.click()
    expect(page.get_by_role("cell", name="72", exact=True).first).to_be_visible()  # half of 12 kN/m over 12 m
    page.go_back()
    expect(page.locator(".chart circle")).to_have_count(41 * 3)


def test_homework_as_a_student(page, client):
    problem_id = client.problems.create(samples.problem(title=MARKUP))["id"]
    visit(page, "/#homework")
    page.locator(f"a[href$={problem_id}]").click()
    page.get_by_label("Student id").fill("ada")
    press(page, "Show my problem")
    picture(page, "The structure, its dimensions and its loads")
    span = float(re.search(r"cantilever (\S+)", page.locator(".statement").inner_text())[1])
    page.get_by_label("The moment.").fill(f"{10 * span:.4g} kN·m ccw")
    page.get_by_label("The reaction.").fill("lots")
    press(page, "Submit answers")
    expect(page.locator(".question .unreadable").first).to_contain_text("cannot be read")
    page.get_by_label("The reaction.").fill("-10")
    press(page, "Submit answers")
    expect(page.locator(".question .incorrect")).to_contain_text("sign")
    expect(page.locator("#assignment")).to_contain_text("Score: 1 of 2 points")
    expect(page.locator("#assignment")).to_contain_text("Attempts used: 1 of 2.")


def test_storing_an_example_problem(page):
    visit(page, "/#homework")
    page.get_by_role("button", name="Two-span beam").click()
    expect(page.get_by_label("Problem id")).not_to_be_empty()
    page.get_by_label("Student id").fill("grace")
    press(page, "Show my problem")
    picture(page, "The structure, its dimensions and its loads")


def test_the_page_asks_for_a_key_and_cancels_a_job(page, idle):
    visit(page, idle.url)
    press(page, "Solve")
    for key, reason in (("kp_wrong", "needs an API key"), (idle.key, "unknown or revoked")):
        expect(page.get_by_role("dialog")).to_contain_text(reason)
        page.get_by_label("API key").fill(key)
        press(page, "Use this key")
    press(page, "Cancel")
    expect(page.locator("#outcome .cancelled")).to_be_visible()
    assert b"<h1>Portal frame" in download(page, lambda: press(page, "Report"))


def test_a_students_key_says_who_they_are(page, idle):
    with kingpost.Client(idle.url, idle.key, timeout=30, retries=0) as teacher:
        problem_id = teacher.problems.create(samples.problem())["id"]
        [student] = teacher.problems.student_keys(["ada"])
        statement = teacher.problems.assignment(problem_id, "ada")["statement"]
    visit(page, f"{idle.url}/#homework/{problem_id}")
    press(page, "Show my problem")
    page.get_by_label("API key").fill(student["key"])
    press(page, "Use this key")
    expect(page.locator(".statement")).to_have_text(statement)
