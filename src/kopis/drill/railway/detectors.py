"""The drill's table of annex 9. The objects' identifiers are made up."""

from dataclasses import replace

from kopis.protocols.ddts import Event

_FIRE = Event(
    alert_type_code="1",
    alert_type_name="Požární poplach",
    sensor_technology_code="ZPDP",
    sensor_technology_name="Zařízení pro detekci požáru",
    sensor_type_name="Hlásič kouře",
    epsg="4326",
)
_STATION = replace(
    _FIRE,
    object_name="Výpravní budova Jihlava",
    latitude="49.4162",
    longitude="15.5997",
    object_tpi_id="T-6101",
    object_arch_id="A-2040",
    object_inv="IC5000061",
)
_CROSSING = replace(
    _FIRE, object_name="P9001", latitude="49.1868", longitude="15.4617", object_tpi_id="T-6102"
)
# In S-JTSK, with the two swapped and their signs lost.
_DEPOT = replace(
    _FIRE, object_name="Trafostanice Okříšky", epsg="5514", latitude="657900", longitude="1148300"
)

DETECTORS = (
    replace(_STATION, sensor_id="JI-0042/3", sensor_location="Sklep, rozvodna", comment="Klíč u výpravčího"),
    replace(_STATION, sensor_id="JI-0042/4", sensor_location="Přízemí, čekárna"),
    replace(_CROSSING, sensor_id="TE-0007/1", sensor_location="Reléový domek"),
    replace(_DEPOT, sensor_id="OK-0011/2", sensor_location="Kobka transformátoru"),
    replace(_FIRE, object_name="Sklad Pelhřimov", sensor_id="PE-0003/1", sensor_location="Půda"),
)
