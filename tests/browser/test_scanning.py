"""From a scan to a run."""
PANEL = "P320HVN04.0"
SERIAL = "A1B2C3D4E5F6"
LABEL = f"{SERIAL}-ZA0101-2651-{PANEL}"


def runs(daemon):
    return daemon.api("/runs")[1]["runs"][::-1]


def test_a_label_leads_to_a_verdict_without_a_click(page, serve):
    daemon = serve("--fast")
    page.open(daemon)
    assert "Time is virtual" in page.await_text("#bench", "VIRTUAL BENCH")
    assert page.texts(".verdict") == ["READY"]

    page.scan(LABEL)
    page.await_texts(".verdict", "PASS")
    page.await_texts(".power", "Safe to unplug")
    record = daemon.result(1)
    assert (record["serial"], record["panel"]) == (SERIAL, PANEL)
    assert page.texts(".steps li") == [step["name"] for step in record["steps"]]
    assert page.texts(".tile .simulated") == ["Simulated"]
    assert page.texts(".stop, .earlier") == []
    assert page.barriers() == []

    # A French keyboard layout turns digits and dashes into other signs.
    page.expects_failed_requests = True
    mangled = 'Q&Bé)WQà&)P"éà'
    page.scan(mangled)
    cause = daemon.api("/runs", {"label": mangled})[1]["detail"]
    page.await_texts("#refusal", f"{mangled} was not started: {cause}")

    page.choose("#plan", "line")
    page.click("#sample")
    page.await_text(".recipe", f"{PANEL} · line")
    assert page.texts("#refusal") == []


def test_a_scan_starts_a_run_wherever_the_focus_is(page, serve):
    daemon = serve("--fast")
    page.open(daemon)
    page.choose_line_plan(PANEL)
    page.focus("#operator")
    page.type("王小明")
    page.focus("#lot")
    page.type("L-42\n")
    page.focus("#serial")
    page.type("x")

    places = [("", "#serial"), ("", "#lot"), ("", "#panel"), ("", "#sample"),
              ("history", "#history [name=search]"), ("history", "#language"),
              ("quality", "#quality [name=panel]")]
    for number, (view, control) in enumerate(places, 1):
        page.go(view)
        page.await_visible(control)
        page.focus(control)
        page.scan(f"G1 {number}")
        page.await_texts(".tile .serial, .verdict", f"G1 {number}", "PASS")
    assert [(run["serial"], run["panel"], run["lot"], run["operator"]) for run in runs(daemon)] == [
        (f"G1 {number}", PANEL, "L-42", "王小明") for number in range(1, len(places) + 1)]
    assert page.value("#history [name=search]") == ""

    # What a person types into the search box, Enter included, is a search.
    page.go("history")
    page.await_visible("#history")
    page.focus("#history [name=search]")
    page.type("G1 3\n")
    page.await_texts("#runs .serial a", "G1 3")
    assert len(runs(daemon)) == len(places)


def test_a_double_scan_is_one_run_and_a_retest_shows_the_earlier_one(page, serve):
    daemon = serve("--fast")
    page.open(daemon)
    page.choose_line_plan(PANEL)
    page.choose("#fault", "inrush-high")
    page.scan("SN-1")
    page.await_texts(".verdict", "FAIL")
    page.scan("SN-1", after=1)
    page.await_texts("#notice", "SN-1 was scanned twice and started once.")
    assert len(runs(daemon)) == 1

    page.choose("#fault", "")
    page.scan("SN-1")
    page.await_texts(".verdict", "PASS")
    assert daemon.result(1)["reason"] in page.await_text(".earlier", "Retest. Before: Fail")


def test_a_scan_whose_answer_was_lost_can_be_repeated_safely(page, serve):
    daemon = serve("--fast")
    page.open(daemon)
    page.choose_line_plan(PANEL)
    page.run("const real = fetch; window.fetch = async (...request) => {"
             " window.fetch = real; await real(...request); throw new TypeError(); }")
    page.scan("SN-1")
    page.await_text("#refusal", "does not answer")
    daemon.result(1)
    page.scan("SN-1")
    page.await_texts("#refusal")
    page.choose("#fault", "short")
    page.scan("SN-2")
    page.await_texts(".verdict", "FAIL")
    assert [run["serial"] for run in runs(daemon)] == ["SN-1", "SN-2"]


def test_a_real_station_assumes_no_panel_and_no_slot(page, serve):
    """Only the form is told that the station is real, since one cannot run without devices."""
    daemon = serve("--fast", "--slots", 2)
    page.open(daemon)
    page.run("document.querySelector('#plan').replaceChildren();"
             "return import('/ui/start.js').then(form => form.offerChoices(...arguments))",
             {**daemon.api("/station")[1], "simulated": False, "reads_labels": False},
             daemon.api("/panels")[1]["panels"])
    assert page.texts("#fault, #sample, .here") == []
    assert page.value("#plan") == "line"
    page.scan("SN-1")
    page.await_text("#refusal", "Choose the panel first.")

    page.choose("#panel", PANEL)
    page.scan("SN-1")
    page.await_texts("#notice", "Touch the slot that holds SN-1.")
    assert runs(daemon) == []
    page.click(".tile:nth-child(2) .here")
    page.await_texts(".verdict", "READY", "PASS")

    page.choose("#slot", "1")
    page.scan("SN-2")
    page.await_texts(".verdict", "PASS", "PASS")
    assert page.value("#slot") == ""
