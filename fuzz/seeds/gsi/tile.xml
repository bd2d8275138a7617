<?xml version="1.0" encoding="UTF-8"?>
<Dataset xmlns:gml="g"><DEM><type>5mメッシュ（標高）</type><coverage>
<gml:Envelope srsName="fguuid:jgd2011.bl"><gml:lowerCorner>34.5 135.9</gml:lowerCorner><gml:upperCorner>34.500111111 135.900166667</gml:upperCorner></gml:Envelope>
<gml:GridEnvelope><gml:low>0 0</gml:low><gml:high>2 1</gml:high></gml:GridEnvelope>
<gml:tupleList>
地表面,101.5
内水面,-9999.
地表面,99
</gml:tupleList>
<gml:sequenceRule order="+x-y">Linear</gml:sequenceRule><gml:startPoint>1 0</gml:startPoint>
</coverage></DEM></Dataset>
