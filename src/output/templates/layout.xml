{#- The project's print layout. Sizes are millimetres, and the types are QGIS's numbers for its items. -#}
{%- macro item(type, id, x, y, width, height) -%}
type="{{ type }}" id="{{ id }}" uuid="{{ uuid(type) }}" position="{{ x }},{{ y }},mm" size="{{ width }},{{ height }},mm" referencePoint="0" visibility="1"
{%- endmacro -%}
{%- macro uuid(type) %}{00000000-0000-0000-0000-0000000{{ type }}}{% endmacro -%}
{%- macro font(tag, size) %}<{{ tag }} description="Sans Serif,{{ size }},-1,5,50,0,0,0,0,0"/>{% endmacro -%}
<Layouts>
<Layout name="A4" units="mm" printResolution="300">
<PageCollection><symbol type="fill" name=""><layer class="SimpleFill" enabled="1"><prop k="color" v="255,255,255,255"/><prop k="outline_style" v="no"/></layer></symbol>
<LayoutItem {{ item(65638, "page", 0, 0, 297, 210) }} background="true"/></PageCollection>
<LayoutItem {{ item(65639, "map", layout.map[0], layout.map[1], layout.map[2], layout.map[3]) }} frame="true" outlineWidthM="0.25,mm" zValue="1" keepLayerSet="false" followPreset="false" drawCanvasItems="false">
<Extent xmin="{{ layout.extent[0] }}" ymin="{{ layout.extent[1] }}" xmax="{{ layout.extent[2] }}" ymax="{{ layout.extent[3] }}"/><LayerSet/></LayoutItem>
<LayoutItem {{ item(65641, "title", 222, 10, 65, 24) }} zValue="2" halign="1" valign="32" labelText="{{ name | replace("[%", "[ %") }}&#10;{{ layout.credits | replace("[%", "[ %") }}">{{ font("LabelFont", 9) }}</LayoutItem>
<LayoutItem {{ item(65642, "legend", 221, 34, 66, 140) }} zValue="3" map_uuid="{{ uuid(65639) }}" legendFilterByMap="1" resizeToContents="1" symbolWidth="6" symbolHeight="3" boxSpace="1">
<styles>{% for part in ["group", "subgroup", "symbolLabel"] %}<style name="{{ part }}" marginTop="{{ 0.6 if loop.last else 1.2 }}" marginLeft="{{ 1.5 if loop.last else 0 }}">{{ font("styleFont", 6 if loop.last else 7) }}</style>{% endfor %}<style name="symbol" marginTop="0.4"/></styles></LayoutItem>
<LayoutItem {{ item(65646, "scale", 16, 181, 50, 13) }} zValue="4" background="true" mapUuid="{{ uuid(65639) }}" style="Single Box" numSegments="2" numSegmentsLeft="0" numUnitsPerSegment="{{ layout.segment }}" numMapUnitsPerScaleBarUnit="1" unitType="meters" unitLabel="m" height="1.5" labelBarSpace="1" boxContentSpace="1"><text-style fontSize="7" fontSizeUnit="Point" textColor="0,0,0,255" textOpacity="1"/></LayoutItem>
<LayoutItem {{ item(65640, "north", 17, 13, 8, 12) }} zValue="5" file=":/images/north_arrows/layout_default_north_arrow.svg" mode="0" resizeMode="0" mapUuid="{{ uuid(65639) }}" northMode="0" svgFillColor="255,255,255,255" svgBorderColor="0,0,0,255" svgBorderWidth="0.2"/>
</Layout>
</Layouts>
