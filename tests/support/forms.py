"""A page's form, filled in and sent as a browser would."""

from lxml import html


def page_of(response):
    return html.fromstring(response.content.decode())


def values_in(response):
    """Of the page's own form: each name with its list of values."""
    (form,) = page_of(response).xpath("//main//form[@method='post'][.//input[not(@type='hidden')]]")
    for empty in form.xpath(".//input[not(@value) and not(@type='checkbox')]"):
        empty.set("value", "")
    values = {}
    for name, value in form.form_values():
        values.setdefault(name, []).append(value.removeprefix("\n"))
    return values


def submit(client, url, changes, shown=None):
    """Changes some fields of the form at `url`, or of the response `shown`, and sends all of them."""
    return client.post(url, values_in(shown or client.get(url)) | changes)


def errors_in(response):
    """Each field's name with the words beside it."""
    lists = page_of(response).find_class("errorlist")
    return {one.get("id").removeprefix("id_").removesuffix("_error"): one.text_content() for one in lists}


def table_in(response):
    """The rows of the page's table, each by its headings."""
    (table,) = page_of(response).xpath("//main//table")
    head, *rows = ([cell.text_content().strip() for cell in row] for row in table.iter("tr"))
    return [dict(zip(head, row, strict=True)) for row in rows if len(row) == len(head)]
