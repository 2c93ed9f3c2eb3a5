from playwright.sync_api import expect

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

    page.get_by_role("link", name="Administration").click()
    page.get_by_label("Administrators must log in with a second factor").select_option("yes")
    expect(page.locator("body[data-scripted]")).to_be_attached()
    page.keyboard.press("Control+S")
    expect(page.locator("#toasts")).to_contain_text("in force from now")

    log_in_again()
    expect(page.get_by_alt_text("QR code")).not_to_have_js_property("naturalWidth", 0)
    page.fill("[name=code]", code_for(page.inner_text("#key")))
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Administration").click()
    page.get_by_role("link", name="Accounts").click()
    page.get_by_role("link", name="desk1").click()
    page.get_by_role("button", name="Reset the password").click()
    page.locator("#confirm").get_by_role("button", name="Reset the password").click()
    expect(page.locator("#secret")).to_contain_text("can't be shown again")

    page.goto("/administration/templates/")
    page.get_by_role("link", name="CONFIRMATION").click()
    page.get_by_role("button", name="Remove").click()
    page.locator("#confirm").get_by_role("button", name="Remove").click()
    expect(page.locator("main .notice.danger")).to_contain_text("No template is set as the confirmation")

    page.goto("/statistics/")
    with page.expect_download() as download:
        page.get_by_role("button", name="XLSX").click()
    assert download.value.suggested_filename.startswith("kopis_incidents_")

    assert node.run("user", "reset-second-factor", "admin", "--lift-requirement").stdout == "Removed.\n"
    log_in_again()
    expect(page.locator("body")).to_have_attribute("data-connection", "up")
