from django.apps.registry import Apps
from django.db import migrations

TYPES = {
    ("fire", "Požár", "Fire"): [
        ("house", "nízká budova", "house"),
        ("high-rise", "výšková budova", "high-rise building"),
        ("industry", "průmysl, zemědělství, sklad", "plant, farm or store"),
        ("public", "shromažďovací objekt", "public building"),
        ("vehicle", "dopravní prostředek", "vehicle"),
        ("wild", "les, pole, tráva", "forest, field or grass"),
        ("waste", "odpad, kontejner", "waste or container"),
        ("chimney", "komín", "chimney"),
        ("detector", "signalizace požáru", "fire detector"),
    ],
    ("traffic", "Dopravní nehoda", "Traffic accident"): [
        ("trapped", "vyproštění osob", "people trapped"),
        ("injury", "se zraněním", "with injuries"),
        ("clearing", "úklid a uvolnění vozovky", "clearing the road"),
        ("railway", "železniční", "railway"),
        ("aircraft", "letecká", "aircraft"),
    ],
    ("leak", "Únik nebezpečných látek", "Leak of dangerous substances"): [
        ("air", "do ovzduší", "into the air"),
        ("water", "do vody", "into water"),
        ("ground", "na půdu nebo vozovku", "onto the ground or a road"),
    ],
    ("technical", "Technická pomoc", "Technical assistance"): [
        ("tree", "odstranění stromu", "fallen tree"),
        ("flood", "povodeň, čerpání vody", "flood or pumping"),
        ("door", "otevření uzavřených prostor", "locked door"),
        ("collapse", "zřícení stavby", "collapsed structure"),
        ("insects", "obtížný hmyz", "dangerous insects"),
    ],
    ("rescue", "Záchrana osob a zvířat", "Rescue of people and animals"): [
        ("water", "z vody nebo ledu", "from water or ice"),
        ("height", "z výšky nebo hloubky", "from a height or depth"),
        ("lift", "z výtahu", "from a lift"),
        ("missing", "pátrání", "missing person"),
        ("animal", "zvíře", "animal"),
    ],
    ("medical", "Zdravotní potíže", "Medical emergency"): [
        ("unconscious", "bezvědomí, nedýchá", "unconscious or not breathing"),
        ("injury", "úraz", "injury"),
        ("illness", "náhlé onemocnění", "sudden illness"),
    ],
    ("safety", "Ohrožení bezpečnosti", "Threat to safety"): [
        ("violence", "násilí", "violence"),
        ("theft", "krádež, vloupání", "theft or burglary"),
        ("object", "podezřelý předmět, munice", "suspicious object or munition"),
    ],
    ("other", "Ostatní událost", "Other"): [],
}


def add_types(apps: Apps, schema_editor: object) -> None:
    add = apps.get_model("incidents", "IncidentType").objects.create
    for place, ((code, czech, english), subtypes) in enumerate(TYPES.items(), 1):
        parent = add(code=code, name_cs=czech, name_en=english, order=10 * place)
        for place, (suffix, czech, english) in enumerate(subtypes, 1):
            add(parent=parent, code=f"{code}-{suffix}", name_cs=czech, name_en=english, order=10 * place)


class Migration(migrations.Migration):
    dependencies = [("incidents", "0001_initial")]
    operations = [migrations.RunPython(add_types)]
