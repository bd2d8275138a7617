{%- import "styles.xml" as styles -%}
{%- macro crs() %}<spatialrefsys><wkt>{{ wkt }}</wkt><authid>{{ code }}</authid></spatialrefsys>{% endmacro -%}
{%- macro checked(node) %}Qt::{{ "Checked" if node.on else "Unchecked" }}{% endmacro -%}
<?xml version="1.0" encoding="UTF-8"?>
<qgis version="3.22.0" projectname="{{ name }}">
<title>{{ name }}</title>
<projectCrs>{{ crs() }}</projectCrs>
<layer-tree-group>
{%- for node in tree recursive %}
  {%- if node is mapping %}
<layer-tree-group name="{{ node.title }}" checked="{{ checked(node) }}" expanded="{{ node.on | int }}">{{ loop(node.children) }}
</layer-tree-group>
  {%- else %}{% set node = layers[node] %}
<layer-tree-layer id="{{ node.id }}" name="{{ node.title }}" source="{{ node.source }}" providerKey="{{ node.provider }}" checked="{{ checked(node) }}" expanded="{{ node.on | int }}">
  {#- A raster's first entry is its band's name, which is for scripts. #}
  {%- if node.entries %}<customproperties><property key="legend/node-order" value="{{ range(1, node.entries + 1) | join(",") }}"/></customproperties>{% endif -%}
</layer-tree-layer>
  {%- endif %}
{%- endfor %}
</layer-tree-group>
<mapcanvas name="theMapCanvas">
  <units>meters</units>
  <extent><xmin>{{ extent[0] }}</xmin><ymin>{{ extent[1] }}</ymin><xmax>{{ extent[2] }}</xmax><ymax>{{ extent[3] }}</ymax></extent>
  <destinationsrs>{{ crs() }}</destinationsrs>
</mapcanvas>
<projectlayers>
{%- for layer in layers %}
<maplayer {% if layer.provider == "ogr" %}type="vector" geometry="{{ layer.geometry }}" labelsEnabled="1"{% else %}type="raster"{% endif %}>
  <id>{{ layer.id }}</id>
  <datasource>{{ layer.source }}</datasource>
  <layername>{{ layer.title }}</layername>
  <srs>{{ crs() }}</srs>
  <provider encoding="UTF-8">{{ layer.provider }}</provider>
  {{ styles.of(looks[layer.style]) }}
</maplayer>
{%- endfor %}
</projectlayers>
<properties>
  <Paths><Absolute type="bool">false</Absolute></Paths>
  <SpatialRefSys><ProjectionsEnabled type="int">1</ProjectionsEnabled></SpatialRefSys>
</properties>
{% include "layout.xml" %}
</qgis>
