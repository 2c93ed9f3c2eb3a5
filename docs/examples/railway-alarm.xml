<?xml version="1.0" encoding="UTF-8"?>
<Message>
  <Header><Timestamp>2026-12-21T10:30:17+01:00</Timestamp><Source>DDTS</Source></Header>
  <Event>
    <AlertTimestamp>2026-12-21T10:30:15+01:00</AlertTimestamp>
    <AlertTypeCode>1</AlertTypeCode>
    <AlertTypeName>Požární poplach</AlertTypeName>
    <SensorTechnologyCode>ZPDP</SensorTechnologyCode>
    <SensorTechnologyName>Zařízení pro detekci požáru</SensorTechnologyName>
    <SensorTypeName>Hlásič teploty</SensorTypeName>
    <SensorId>JI-0042/3</SensorId>
    <Location>
      <Coordinates><Epsg>4326</Epsg><Longitude>15.5997</Longitude><Latitude>49.4162</Latitude></Coordinates>
      <ObjectName>Výpravní budova</ObjectName>
      <SensorLocation>Sklep, rozvodna</SensorLocation>
    </Location>
    <Comment>Klíč u výpravčího</Comment>
    <Link><ObjectTpiId>T-1</ObjectTpiId><ObjectArchId>A-1</ObjectArchId><ObjectInv>I-1</ObjectInv></Link>
  </Event>
</Message>
