from django.core.files.uploadedfile import SimpleUploadedFile

from kopis.centre.imports.queries import offered
from kopis.centre.warning.models import Device
from tests.support.forms import page_of

SIRENS = "name;kind;latitude;longitude;pocsag_address\nHall;ES;49,18;15,45;1\n"


def send(client, text, run, kind="sirens", name="sirens.csv"):
    return client.post(f"/imports/{kind}/", {"file": SimpleUploadedFile(name, text.encode()), "run": run})


def test_a_file_is_tried_and_then_imported(browse, person):
    client = browse(person("technician"))
    assert "Nothing is stored yet" in send(client, SIRENS, "try").text
    assert not Device.objects.exists()
    assert "The file is imported" in send(client, SIRENS, "import", name="../a b?.csv").text
    assert Device.objects.get().name == "Hall"


def test_faults_are_listed_by_row_and_column_in_the_users_language(browse, person):
    client = browse(person("technician"))
    client.cookies["django_language"] = "cs"
    response = send(client, SIRENS + "Mill;<b>;49,2;15,5;2\nFarm;ES;49,2;15,5;x\n", "import")
    rows = [[cell.text_content().strip() for cell in row] for row in page_of(response).xpath("//tbody/tr")]
    assert response.status_code == 422
    assert rows[0][:2] == ["3", "kind"]
    assert rows[0][2].startswith("„<b>“ není žádná z hodnot")
    assert rows[1] == ["4", "pocsag_address", "„x“ není číslo"]
    assert not Device.objects.exists()


def test_an_empty_or_a_large_file_is_refused(browse, person, monkeypatch):
    client = browse(person("technician"))
    assert "not empty" in send(client, "", "import").text
    monkeypatch.setitem(vars(offered()["sirens"]), "most_megabytes", 1)
    assert "larger than 1 MB" in send(client, SIRENS + "\n" * 10**6, "import").text


def test_every_kind_has_a_page_a_template_and_an_export(browse, person):
    client = browse(person("admin", territory=[]))
    downloads = page_of(client.get("/imports/")).xpath("//a[@download]/@href")
    for kind, offer in offered().items():
        assert client.get(f"/imports/{kind}/").status_code == 200
        assert kind == "map" or f"/imports/{kind}/template/?format={offer.formats[0]}" in downloads
    for url in (url for url in downloads if "xlsx" not in url or "sirens" in url):
        response = client.get(url)
        assert response["Content-Disposition"].startswith("attachment"), url
        assert response.content, url
    assert client.get("/imports/sirens/export/?format=exe").status_code == 409


def test_a_role_sees_and_reaches_only_its_own_kinds(browse, person):
    client = browse(person("technician"))
    listed = page_of(client.get("/imports/")).xpath("//main//td[1]/a/@href")
    assert "/imports/sirens/" in listed
    for kind in ("boundaries", "units"):
        assert f"/imports/{kind}/" not in listed
        assert send(client, SIRENS, "import", kind).status_code == 403
        assert client.get(f"/imports/{kind}/export/").status_code == 403


def test_a_guessed_encoding_is_named_and_another_can_be_chosen(browse, person):
    client, content = browse(person("technician")), SIRENS.replace("Hall", "Crème").encode("cp1252")

    def send_as(encoding):
        fields = {"file": SimpleUploadedFile("sirens.csv", content), "run": "import", "encoding": encoding}
        return client.post("/imports/sirens/", fields).text

    assert "which is a guess" in send_as("")
    Device.objects.all().delete()
    assert "<option>Windows-1252</option>" in client.get("/imports/sirens/").text
    assert "which is a guess" not in send_as("Windows-1252")
    assert Device.objects.get().name == "Crème"
    assert "is not an encoding" in send_as("braille")
