"""A station that has tokens."""
from support.tokens import add_token, revoke

PANEL = "P320HVN04.0"


def sign_in(page, token):
    page.await_visible("#token")
    page.find("#token").send_keys(token + "\n")


def test_signing_in_and_out(page, serve, tmp_path):
    page.expects_failed_requests = True
    tokens = {name: add_token(tmp_path / "r.db", name, role)
              for name, role in (("mei", "operator"), ("guest", "viewer"))}
    page.load(serve("--fast"))
    sign_in(page, "wrong")
    page.await_texts("#sign-in-refusal", "That token is not known here.")
    assert page.texts(".tile, nav") == []
    assert page.barriers() == []

    sign_in(page, tokens["mei"])
    page.await_station()
    page.reload()
    page.choose_line_plan(PANEL)
    page.scan("SN-1")
    page.await_texts(".verdict", "PASS")
    assert page.texts("#sign-out") == ["Sign out mei"]
    page.click("#sign-out")

    sign_in(page, tokens["guest"])
    page.await_texts(".verdict", "PASS")
    assert page.texts("#go") == []
    page.scan("SN-2")
    page.await_text("#refusal", "A viewer cannot")

    revoke(tmp_path / "r.db", "guest")
    page.await_visible("#token")
    assert page.texts(".tile") == []
