"""The app as its users meet it, in Chromium."""

import json
import shlex
import zipfile

import docx
import openpyxl
import pandas as pd
import pytest

import srgp_pymc as srgp
from srgp_pymc.cli.main import main
from srgp_pymc.errors import collecting
from tests.app.driving import SAVED, squeezed, until
from tests.assess.quick import fewer_refits
from tests.assessments import simulated

pytestmark = pytest.mark.browser

BROODS = srgp.datasets.example_stocks()["sim-salmon-1"].to_frame().iloc[:, :3]
KENAI = "Kenai_Sockeye_BroodTable.xlsx"


def csv(frame, **options):
    return frame.to_csv(index=False, **options).encode()


def first_row(tab):
    return tab.sees("#reading .tables tbody tr").inner_text().split()


def running(tab):
    tab.press("A simulated salmon stock")
    tab.sees("#reading h2", "40 pairs")
    tab.press("Run the assessment")
    tab.sees("#stage")


def test_kenai_from_upload_to_word_with_the_command_lines_numbers(
    tab, real_data, tmp_path, monkeypatch
):
    tab.upload(real_data / "tables" / KENAI)
    tab.sees("#reading h2", "51 pairs, brood years 1968 to 2018")
    tab.sees("#reading td", "missing recruits")
    tab.press("Run the assessment")
    tab.sees("#notice", "what kind of stock")
    tab.page.get_by_label("Salmon, or other fish").check()
    tab.type("#set-current-goal", "700,000 to 1,200,000")
    tab.page.locator("#reading [aria-label^='1987:']").last.click()
    tab.sees("#reading h2", "50 pairs")
    tab.press("Run the assessment")

    tab.sees("#answers:has(#stage) [data-question=Goal]", "Aim for")
    tab.sees("#option-text")
    shown, tried = tab.answers(), tab.sees("#option-text").inner_text()
    tab.press("Get the report")
    word = docx.Document(tab.download("Report for Word", tmp_path))
    assert openpyxl.load_workbook(tab.download("Tables for Excel", tmp_path)).sheetnames
    page = tab.download("Report as a web page", tmp_path).read_text(encoding="utf-8")
    with zipfile.ZipFile(tab.download("Everything, as a zip", tmp_path)) as everything:
        everything.extractall(tmp_path)
    assert "srgp-app-" not in page + (tmp_path / "results" / "results.json").read_text("utf-8")
    assert f"srgp.assess('{KENAI}'" in tab.sees("#python").inner_text()

    monkeypatch.chdir(tmp_path / "data")
    fewer_refits(monkeypatch)
    assert main(shlex.split(tab.sees("#command").inner_text())[1:]) == 0
    ours, theirs = srgp.load_assessment(tmp_path / "results"), srgp.load_assessment("results")
    assert ours.findings == theirs.findings
    assert 1987 not in set(theirs.tables["data"]["year"])
    assert list(shown) == list(theirs.answers.index)
    goal = theirs.answers.loc["Goal", "text"]
    assert squeezed(goal) in shown["Goal"]
    assert squeezed(goal) in squeezed("".join(word.element.xpath("//w:t/text()")))
    with collecting():
        assert theirs.what_if().text == tried

    tab.press("2. Answer")
    tab.page.locator("#years [aria-label^='1987:']").last.click()
    tab.press("Run again")
    tab.sees("#stage")
    tab.press("Cancel")
    tab.sees("#notice", "cancelled")
    assert tab.answers() == shown


def test_a_misread_is_mended_with_the_controls(tab):
    table = pd.DataFrame({"Year": BROODS.year, "SSB": BROODS.spawners, "Yng": BROODS.recruits})
    rivers = pd.concat(
        [table.assign(Stock="Alder"), table.assign(Stock="Birch", SSB=table.SSB + 1)]
    )
    tab.upload(("summary.csv", csv(rivers.assign(Effort=range(80)))))
    tab.sees("#problem .sheet, #reading .sheet", "Yng")
    tab.press("Recruits…")
    tab.page.locator("#set-recruits").get_by_label("Yng").check()
    tab.press("Birch")
    tab.sees("#reading h2", "Birch: 40 pairs")
    tab.press("Age of the recruits (lag)…")
    tab.page.keyboard.type("2\n")
    tab.sees("#reading h2", "38 pairs")
    assert first_row(tab) == ["1981", f"{table.SSB[0] + 1:,.0f}", f"{table.Yng[2]:,.0f}"]
    tab.type("#set-years", "soon")
    tab.sees("#problem", "Years to use: write FIRST:LAST")
    tab.type("#set-years", "1990:")
    tab.sees("#reading h2", "brood years 1990 to 2018")


def test_a_pasted_table_and_a_year_left_out_by_keyboard(new_tab):
    tab = new_tab(width=380)
    keys = tab.page.keyboard
    tab.page.focus("#show-paste")
    keys.press("Enter")
    keys.insert_text(csv(BROODS, sep="\t").decode())
    keys.press("Tab")
    keys.press("Enter")
    tab.sees("#reading h2", "40 pairs")
    assert first_row(tab) == ["1981", "29,083", "22,297"]
    tab.page.focus("#reading circle[tabindex='0']")
    keys.press("ArrowRight")
    tab.sees("#tip", "1982: 10,100 spawners")
    keys.press("Enter")
    tab.sees("#reading h2", "39 pairs")
    tab.sees("#reading circle.out:focus")
    keys.press("Enter")
    tab.sees("#reading h2", "40 pairs")
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 380


def test_dropped_files_are_joined_and_a_folder_brings_its_biology(tab, tmp_path):
    drop = """files => {
        const dataTransfer = new DataTransfer();
        for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    halves = [[f"{name}.csv", csv(BROODS[["year", name]]).decode()] for name in BROODS.columns[1:]]
    tab.page.evaluate(drop, halves)
    assert first_row(tab) == ["1981", "29,083", "22,297"]
    tab.page.get_by_label("assessed by age").check()
    tab.press("Run the assessment")
    tab.sees("#notice", "which these data lack")

    (folder := tmp_path / "cod").mkdir()
    simulated.write_taf(folder)
    tab.page.set_input_files("#folder", folder)
    tab.sees("#reading", "The biology is from cod")
    tab.expect(tab.page.get_by_label("assessed by age")).to_be_checked()


def test_an_flstock_is_chosen_and_gets_icess_screen(tab, tmp_path):
    stocks = simulated.rda(cod=simulated.fl_stock(), ling=simulated.fl_stock("Simulated ling"))
    tab.upload(("stocks.rda", stocks))
    tab.page.locator(".choices").get_by_role("button", name="ling").click()
    tab.sees("#reading", "The biology is from stocks.rda, FLStock 'ling'")
    tab.press("Run the assessment")
    tab.sees("#sliders", "Try another F")
    assert "F_MSY" in tab.answers()["ICES points"]
    tab.type("#box-f", "0.05")
    tried = tab.sees("#option-text", "F of 0.05").inner_text()
    tab.press("Get the report")
    with collecting():
        saved = srgp.load_assessment(tab.download("Everything, as a zip", tmp_path))
        assert saved.what_if(f=0.05).text == tried


def test_a_saved_result_opens_and_its_options_follow_the_sliders(tab, app, tmp_path):
    saved = srgp.load_assessment(SAVED / "format1-salmon.zip")
    tab.upload(SAVED / "format1-salmon.zip")
    tab.sees("#sliders", "Try another goal")
    assert app.fitting() is None
    tab.type("#box-low", "8000")
    tab.page.fill("#slide-high", "12000")
    tab.page.focus("#slide-first")
    tab.page.keyboard.press("ArrowRight")
    with collecting():
        goal = saved.what_if(goal=(8000, 12000), years=(1982, 2020))
        rate = saved.what_if(harvest_rate=0.4, years=(1982, 2020), limit=7000)
    tab.sees("#option-text", goal.text)
    tab.press("Keep this option")
    tab.page.get_by_label("a fixed harvest rate").check()
    tab.type("#box-rate", "140")
    tab.sees("#option", "no level of fishing")
    tab.type("#box-rate", "40")
    tab.type("#box-limit", "7000")
    tab.press("Keep this option")
    tab.sees("#kept td", "harvest rate 40%")
    kept = pd.read_csv(tab.download("Download this table", tmp_path), dtype=str)
    for row, option in zip(kept.to_dict("records"), (goal, rate), strict=True):
        assert option.row.items() <= row.items()
    tab.press("Remove goal")
    tab.expect(tab.page.locator("#kept tbody tr")).to_have_count(1)

    tab.upload(SAVED / "release.zip")
    tab.sees("#sliders", "saved before options could be tried")
    assert "Status" in tab.answers()


def test_two_browsers_at_once_and_three_ways_to_stop_a_fit(new_tab, app):
    one, other = new_tab(), new_tab()
    running(one)
    worker = until(app.fitting)
    worker.suspend()  # So that this fit outlasts the rest, however fast the machine.
    other.upload(("other.csv", csv(BROODS[:25])))
    other.sees("#reading h2", "other: 25 pairs")
    assert "sim-salmon" not in other.page.inner_html("#reading") + other.page.inner_html("#answers")
    assert "other:" not in one.page.inner_html("#reading")
    asked = []
    one.page.once("dialog", lambda dialog: asked.append(dialog.message) or dialog.dismiss())
    one.press("1. Data")
    one.press("A simulated stock with ages")
    assert "replace the answer" in asked[0]
    one.press("2. Answer")
    one.press("Cancel")
    one.sees("#notice", "cancelled")
    assert not worker.is_running()

    one.press("Run the assessment")
    until(app.fitting).kill()
    one.sees("#notice", "stopped from outside")

    one.press("Run the assessment")
    (worker := until(app.fitting)).suspend()
    one.page.context.close()
    until(lambda: not worker.is_running())
    until(lambda: [file.name for file in app.files()] == ["other.csv"])
    other.page.context.close()
    until(lambda: not app.files())


def test_names_from_a_file_stay_text(tab):
    markup = "<img src=x onerror=window.ran=1>"
    tab.upload(("t.csv", csv(BROODS.assign(stock=markup, **{f"<b>{markup}": range(40)}))))
    tab.sees("#reading h2", markup)
    assert tab.page.locator("main img").count() == 0
    assert f"<b>{markup}" in tab.page.locator("#set-year option").all_text_contents()


def test_a_reopened_report_runs_nothing(tab, tmp_path):
    with zipfile.ZipFile(SAVED / "release.zip") as saved:
        saved.extractall(tmp_path)
    page = "<p>as saved</p><script>document.write('ran')</script>"
    (tmp_path / "results" / "report.html").write_text(page)
    tab.page.set_input_files("#folder", tmp_path / "results")
    tab.press("Get the report")
    tab.page.locator("iframe").scroll_into_view_if_needed()
    tab.expect(tab.page.frame_locator("iframe").locator("body")).to_have_text(
        "as saved", use_inner_text=True
    )
    tab.page.goto(tab.page.evaluate("document.querySelector('iframe').src"))
    assert tab.page.inner_text("body") == "as saved"


def test_a_visitor_can_name_no_path_and_send_no_more_than_the_limit(tab, app, tmp_path):
    (private := tmp_path / "private.csv").write_bytes(csv(BROODS[:21]))
    with (large := tmp_path / "large.csv").open("wb") as file:
        file.truncate(100_000_001)
    tab.upload(large)
    tab.sees("#refusal", "the limit is 100 MB")

    with tab.page.expect_request("**/upload/**") as sent:
        tab.upload(("mine.csv", csv(BROODS)))
    tab.sees("#reading h2", "mine: 40 pairs")
    values = {"biology": str(private), "out": str(tmp_path), "kind": "by-age", "name": "--biology"}
    act = json.dumps({"what": "set", "values": values})
    tab.page.evaluate(f"Shiny.setInputValue('act', {act}, {{priority: 'event'}})")
    tab.sees("#reading h2", "--biology: 40 pairs")

    for name in ("../up.csv", str(private), "C:\\up.csv:stream"):
        file = {"name": name, "mimeType": "text/csv", "buffer": csv(BROODS)}
        assert tab.page.request.post(sent.value.url, multipart={"file": file}).status == 422
    own = sent.value.url.replace("/upload/", "/file/").removesuffix("data")
    for address in (f"{own}mine.csv", f"{app.address}file/another/report.html"):
        assert tab.page.request.get(address).status == 404
    until(lambda: [file.name for file in app.files()] == ["mine.csv"])
