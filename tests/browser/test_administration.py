from playwright.sync_api import expect

from tests.support.browsers import arriving, go, ready
from tests.support.console import follow
from tests.support.totp import code_for


def test_an_administrator_works_with_a_second_factor_and_recovers_from_losing_it(centre, log_in):
    node = centre().start()
    page = log_in(node, "admin")

    def log_in_again():
        page.goto("about:blank")  # a live page would race to the login, and get a CSRF cookie of its own
        page.context.clear_cookies()
        page.goto("/login/")
        page.fill("[name=username]", "admin")
        page.fill("[name=password]", node.password_of("admin"))
        page.press("[name=password]", "Enter")

    follow(page, "Administration", "/administration/parameters/")
    page.get_by_label("Administrators must log in with a second factor").select_option("yes")
    with arriving(page, "/administration/parameters/"):
        page.keyboard.press("Control+S")
    expect(page.locator("#toasts")).to_contain_text("in force from now")

    log_in_again()
    expect(page.get_by_alt_text("QR code")).not_to_have_js_property("naturalWidth", 0)
    page.fill("[name=code]", code_for(page.inner_text("#key")))
    page.keyboard.press("Enter")
    follow(page, "Administration", "/administration/parameters/")
    follow(page, "Accounts", "/administration/accounts/")
    follow(page, "desk1", r"/administration/accounts/.+/")
    page.get_by_role("button", name="Reset the password").click()
    page.locator("#confirm").get_by_role("button", name="Reset the password").click()
    expect(page.locator("#secret")).to_contain_text("can't be shown again")

    go(page, "/administration/templates/")
    follow(page, "CONFIRMATION", r"/administration/templates/.+/")
    page.get_by_role("button", name="Remove").click()
    page.locator("#confirm").get_by_role("button", name="Remove").click()
    expect(page.locator("main .notice.danger")).to_contain_text("No template is set as the confirmation")

    go(page, "/statistics/")
    with page.expect_download() as download:
        page.get_by_role("button", name="XLSX").click()
    assert download.value.suggested_filename.startswith("kopis_incidents_")

    assert node.run("user", "reset-second-factor", "admin", "--lift-requirement").stdout == "Removed.\n"
    log_in_again()
    ready(page)
