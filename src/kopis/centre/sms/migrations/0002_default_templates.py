from typing import Any

from django.db import migrations

LANGUAGES = {"cs": "čeština", "en": "English", "de": "Deutsch", "pl": "polski", "uk": "українська"}

# Each fits one part once its accents are gone.
SYSTEM_REPLIES = {
    "confirmation": "Vaše tísňová SMS byla přijata. Dispečer se Vám ozve. Your emergency text has been received. A dispatcher will answer.",
    "blacklisted": "SMS z tohoto čísla kvůli zneužívání nepřijímáme. V tísni volejte 112. Texts from this number are refused for abuse. In an emergency, call 112.",
    "unregistered": "Tísňové SMS přijímáme jen od registrovaných osob. Volejte 112. Emergency texts are taken from registered people only. Call 112.",
    "warning": "Zneužívání tísňové linky je protiprávní a může vést k zablokování čísla. Abuse of the emergency line is unlawful and may get your number blocked.",
}

# Code, outcomes, codes of incident types, and the text in the order of the languages.
TEMPLATES: list[tuple[str, list[str], list[str], list[str]]] = [
    ("KDE", [], [], ["Kde přesně jste? Napište obec, ulici a číslo domu.", "Where exactly are you? Write the town, street and house number.", "Wo genau sind Sie? Schreiben Sie Ort, Straße und Hausnummer.", "Gdzie dokładnie jesteś? Podaj miejscowość, ulicę i numer domu.", "Де саме ви перебуваєте? Напишіть місто, вулицю та номер будинку."]),
    ("CO", [], [], ["Co se stalo?", "What has happened?", "Was ist passiert?", "Co się stało?", "Що сталося?"]),
    ("ZRANENI", [], [], ["Je někdo zraněný? Kolik lidí?", "Is anyone hurt? How many people?", "Ist jemand verletzt? Wie viele Personen?", "Czy ktoś jest ranny? Ile osób?", "Чи є поранені? Скільки людей?"]),
    ("MISTO", [], [], ["Jste na místě {place}? Odpovězte ANO nebo NE.", "Are you in {place}? Answer YES or NO.", "Sind Sie in {place}? Antworten Sie JA oder NEIN.", "Czy jesteś w miejscowości {place}? Odpowiedz TAK lub NIE.", "Ви перебуваєте в {place}? Відповідайте ТАК або НІ."]),
    ("UVNITR", [], ["fire", "leak"], ["Zůstal někdo uvnitř?", "Is anyone still inside?", "Ist noch jemand drinnen?", "Czy ktoś został w środku?", "Чи залишився хтось усередині?"]),
    ("VEN", [], ["fire"], ["Pokud můžete, odejděte do bezpečí. Nevracejte se.", "If you can, get to a safe place. Do not go back.", "Bringen Sie sich wenn möglich in Sicherheit. Gehen Sie nicht zurück.", "Jeśli możesz, odejdź w bezpieczne miejsce. Nie wracaj.", "Якщо можете, перейдіть у безпечне місце. Не повертайтеся."]),
    ("VOZIDLO", [], ["traffic"], ["Je někdo zaklíněný ve vozidle?", "Is anyone trapped in a vehicle?", "Ist jemand im Fahrzeug eingeklemmt?", "Czy ktoś jest uwięziony w pojeździe?", "Чи затиснуло когось в автомобілі?"]),
    ("DYCHA", [], ["medical", "traffic", "rescue"], ["Je ten člověk při vědomí? Dýchá normálně?", "Is the person awake? Are they breathing normally?", "Ist die Person bei Bewusstsein? Atmet sie normal?", "Czy ta osoba jest przytomna? Czy oddycha normalnie?", "Людина при свідомості? Дихає нормально?"]),
    ("JEDEME", ["emergency"], [], ["Pomoc je na cestě. Mějte telefon u sebe.", "Help is on the way. Keep your phone with you.", "Hilfe ist unterwegs. Behalten Sie Ihr Telefon bei sich.", "Pomoc jest w drodze. Miej telefon przy sobie.", "Допомога вже в дорозі. Тримайте телефон при собі."]),
    ("KONEC", [], [], ["Končíme komunikaci. Pokud se něco změní, napište znovu na 112.", "We are ending this conversation. If anything changes, text 112 again.", "Wir beenden das Gespräch. Wenn sich etwas ändert, schreiben Sie erneut an 112.", "Kończymy rozmowę. Jeśli coś się zmieni, napisz ponownie na 112.", "Завершуємо розмову. Якщо щось зміниться, напишіть знову на 112."]),
]  # fmt: skip


def add_defaults(apps: Any, schema_editor: object) -> None:
    language_model, template_model = apps.get_model("sms", "Language"), apps.get_model("sms", "Template")
    types = apps.get_model("incidents", "IncidentType").objects
    languages = [language_model.objects.create(code=code, name=name) for code, name in LANGUAGES.items()]
    for place, (code, outcomes, type_codes, texts) in enumerate(TEMPLATES, 1):
        template = template_model.objects.create(code=code, order=10 * place, outcomes=outcomes)
        template.types.set(types.filter(code__in=type_codes))
        for language, text in zip(languages, texts, strict=True):
            template.texts.create(language=language, text=text)
    for purpose, text in SYSTEM_REPLIES.items():
        template_model.objects.create(code=purpose.upper(), purpose=purpose).texts.create(text=text)


class Migration(migrations.Migration):
    dependencies = [("sms", "0001_initial")]
    operations = [migrations.RunPython(add_defaults, migrations.RunPython.noop)]
