from kopis.centre.units.imports import equipment, units

IMPORTS = [equipment.STATIONS, units.UNITS, equipment.VEHICLES, equipment.RADIOS, units.MEMBERS]
