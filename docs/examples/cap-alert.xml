<?xml version="1.0" encoding="UTF-8"?>
<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
  <identifier>example-1</identifier>
  <sender>weather@service.example</sender>
  <sent>2026-12-21T10:00:00+01:00</sent>
  <status>Test</status>
  <msgType>Alert</msgType>
  <scope>Public</scope>
  <info>
    <language>cs</language>
    <category>Met</category>
    <event>Povodňová pohotovost</event>
    <urgency>Expected</urgency>
    <severity>Severe</severity>
    <certainty>Likely</certainty>
    <instruction>Nezdržujte se u řek.</instruction>
    <area>
      <areaDesc>Jihlava, Třebíč</areaDesc>
      <geocode><valueName>CISORP</valueName><value>6105</value></geocode>
      <geocode><valueName>CISORP</valueName><value>6113</value></geocode>
    </area>
  </info>
</alert>
