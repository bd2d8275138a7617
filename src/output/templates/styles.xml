{#- The QGIS style of each kind of layer. Sizes are millimetres.
    A style with `maps` is for a layer that holds every map: it gets a rule for each, and shows the first. -#}

{%- macro part(class, options) -%}
<layer class="{{ class }}" enabled="1"><Option type="Map">
{%- for name, value in options | items %}<Option type="QString" name="{{ name }}" value="{{ value }}"/>{% endfor -%}
</Option></layer>
{%- endmacro -%}

{%- macro stroke(colour, width, dashes="solid") -%}
{{ part("SimpleLine", {"line_color": colour, "line_width": width, "line_style": dashes, "joinstyle": "round"}) }}
{%- endmacro -%}

{%- macro marker(name, shape, colour, size, rim="#1b1b1b") -%}
<symbol type="marker" name="{{ name }}">{{ part("SimpleMarker", {"name": shape, "color": colour, "size": size, "outline_color": rim, "outline_width": 0.3}) }}</symbol>
{%- endmacro -%}

{%- macro fill(name, colour, pattern, rim, dashes="solid", opacity=1) -%}
<symbol type="fill" name="{{ name }}" alpha="{{ opacity }}">{{ part("SimpleFill", {"color": colour, "style": pattern, "outline_color": rim, "outline_width": 0.2, "outline_style": dashes}) }}</symbol>
{%- endmacro -%}

{%- macro single() -%}
<renderer-v2 type="singleSymbol"><symbols>{{ caller() }}</symbols></renderer-v2>
{%- endmacro -%}

{#- Rules, each with a label, a filter and a symbol's name. With `by_class` each map has the rules of its own classes. -#}
{%- macro ruled(style, rules, by_class=false) -%}
<renderer-v2 type="RuleRenderer"><rules key="all">
{%- for map in style.maps | default([none]) %}{% set number = loop.index %}
  {%- if map %}<rule key="map{{ number }}" label="{{ map.title }}" filter="{{ map.filter }}" checkstate="{{ loop.first | int }}">{% endif %}
  {%- for class in (style.scales[map.metric] if by_class else []) -%}
    <rule key="map{{ number }}_{{ loop.index }}" label="{{ class.label }}" symbol="{{ number }}_{{ loop.index }}"
      filter="min_db &gt;= {{ class.least }}{% if class.most is not none %} AND min_db &lt; {{ class.most }}{% endif %}"/>
  {%- endfor %}
  {%- for label, filter in rules -%}
    <rule key="map{{ number }}_{{ loop.index }}" label="{{ label }}" filter="{{ filter }}" symbol="{{ number }}_{{ loop.index }}"/>
  {%- endfor %}
  {%- if map %}</rule>{% endif %}
{%- endfor -%}
</rules><symbols>{% for map in style.maps | default([none]) %}{{ caller(loop.index ~ "_", map) }}{% endfor %}</symbols></renderer-v2>
{%- endmacro -%}

{%- macro labels(expression, along_lines=false, colour="27,27,27,255", bold=false, priority=5) -%}
<labeling type="simple"><settings>
<text-style fieldName="{{ expression }}" isExpression="1" fontSize="{{ 8 if bold else 7 }}" fontWeight="{{ 75 if bold else 50 }}" textColor="{{ colour }}">
<text-buffer bufferDraw="1" bufferSize="0.6" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.9"/></text-style>
<placement placement="{{ 2 if along_lines else 6 }}" placementFlags="1" dist="{{ 0 if along_lines else 1.8 }}" distUnits="MM" repeatDistance="120" repeatDistanceUnits="MM" priority="{{ priority }}"
{#- A level's lines are one feature; only those parts that are 12 cm long at the map's scale get a label. #}
{%- if along_lines %} geometryGeneratorEnabled="1" geometryGeneratorType="LineGeometry"
  geometryGenerator="collect_geometries(array_filter(array_foreach(generate_series(1, num_geometries($geometry)), geometry_n($geometry, @element)), length(@element) &gt; 0.12 * coalesce(@map_scale, 5000)))"
{%- endif %}/>
<rendering drawLabels="1" labelPerPart="{{ along_lines | int }}" obstacle="0"/>
</settings></labeling>
{%- endmacro -%}

{%- macro raster() -%}
<pipe><provider><resampling enabled="true" zoomedInResamplingMethod="bilinear" zoomedOutResamplingMethod="bilinear"/></provider>
{{ caller() }}<resamplingStage>provider</resamplingStage></pipe>
{%- endmacro -%}

{%- macro shaded(opacity, least, most) -%}
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="{{ opacity }}" classificationMin="{{ least }}" classificationMax="{{ most }}">
<rastershader><colorrampshader colorRampType="DISCRETE" clip="0">{{ caller() }}</colorrampshader></rastershader></rasterrenderer>
{%- endmacro -%}

{%- macro of(style) -%}
{%- if style.kind == "levels" %}
  {#- An item reaches up to its value and includes it, where a class does not; levels come in steps of 0.002. #}
  {%- call raster() %}{% call shaded(style.opacity, style.classes[0].least, style.classes[-1].least + 5) %}
  <item value="{{ style.classes[0].least - 0.0005 }}" color="#ffffff" alpha="0" label="{{ t("class-under", to=style.classes[0].least | figure) }}"/>
  {%- for class in style.classes %}
  <item value="{{ "inf" if class.most is none else class.most - 0.0005 }}" color="{{ class.colour }}" alpha="255" label="{{ class.label }}"/>
  {%- endfor %}
  {%- endcall %}{% endcall %}
{%- elif style.kind == "changes" %}
  {%- call raster() %}{% call shaded(style.opacity, style.classes[1].least, style.classes[-1].least) %}
  {%- for class in style.classes %}
  <item value="{{ "inf" if class.most is none else class.most }}" color="{{ class.colour }}" alpha="{{ 0 if class.colour == "#ffffff" else 255 }}" label="{{ class.label }}"/>
  {%- endfor %}
  {%- endcall %}{% endcall %}
{%- elif style.kind == "probabilities" %}
  {%- call raster() %}{% call shaded(style.opacity, 0, 1) %}
  <item value="0.01" color="#ffffff" alpha="0" label="0 – 1 %"/>
  <item value="0.05" color="#dbe9f6" alpha="255" label="1 – 5 %"/>
  <item value="0.2" color="#9ecae1" alpha="255" label="5 – 20 %"/>
  <item value="0.5" color="#4292c6" alpha="255" label="20 – 50 %"/>
  <item value="inf" color="#08306b" alpha="255" label="50 – 100 %"/>
  {%- endcall %}{% endcall %}
{%- elif style.kind == "stages" %}
  <pipe><rasterrenderer type="paletted" band="1" opacity="{{ style.opacity }}"><colorPalette>
  {%- for class in style.classes %}<paletteEntry value="{{ class.number }}" color="{{ class.colour }}" alpha="255" label="{{ class.label }}"/>{% endfor -%}
  </colorPalette></rasterrenderer></pipe>
{%- elif style.kind == "hillshade" %}
  <pipe><provider><resampling enabled="true" zoomedInResamplingMethod="cubic" zoomedOutResamplingMethod="bilinear"/></provider>
  <rasterrenderer type="hillshade" band="1" azimuth="315" angle="55" zfactor="1" multidirection="0" opacity="0.35"/>
  <resamplingStage>provider</resamplingStage></pipe>
{%- elif style.kind == "bands" %}
  {%- call(prefix, map) ruled(style, [], true) %}
    {%- for class in style.scales[map.metric] %}{{ fill(prefix ~ loop.index, class.colour, "solid", class.colour, "no", style.opacity) }}{% endfor %}
  {%- endcall %}
{%- elif style.kind == "lines" %}
  {%- call(prefix, map) ruled(style, [[t("contour"), "level_db >= " ~ style.classes[0].least if style.classes else ""]]) -%}
    <symbol type="line" name="{{ prefix }}1" alpha="0.6">{{ stroke("#3a2a3a", 0.12) }}</symbol>
  {%- endcall %}
  {{ labels("level_db", true, priority=3) }}
{%- elif style.kind == "limits" %}
  {%- call(prefix, map) ruled(style, [[style.limit_name, ""]]) -%}
    <symbol type="line" name="{{ prefix }}1">{{ stroke("#ffffff", 1.0) }}{{ stroke(style.limit, 0.55) }}</symbol>
  {%- endcall %}
  {{ labels("level_db || ' dB'", true, "6,69,173,255", true, 8) }}
{%- elif style.kind == "receivers" %}
  {%- call(prefix, map) ruled(style, [
    [t("mark-exceeded"), "margin_db < 0"],
    [t("margin-small"), "margin_db >= 0 AND margin_db < 3"],
    [t("margin-large"), "margin_db >= 3"],
    [t("no-limit"), "margin_db IS NULL"]]) -%}
    {{ marker(prefix ~ 1, "triangle", style.exceeded, 4, "#ffffff") }}{{ marker(prefix ~ 2, "diamond", "#ffd400", 3.2) }}
    {{- marker(prefix ~ 3, "circle", "#ffffff", 2.4) }}{{ marker(prefix ~ 4, "circle", "#b5b5b5", 2) }}
  {%- endcall %}
  {{ labels("receiver || '  ' || format_number(shown_db, decimals) || if(stage != worst_stage AND margin_db IS NOT NULL, '\\n' || '" ~ t("margin") ~ " ' || format_number(shown_margin_db, decimals) || ' (' || worst_stage || ')', '')", bold=true, priority=10) }}
{%- elif style.kind == "source_points" %}
  {%- call(prefix, map) ruled({}, [[t("mark-portal"), "kind = 'tunnel'"], [t("machine-or-charge"), "kind <> 'tunnel'"]]) -%}
    {{ marker(prefix ~ 1, "square", "#1b1b1b", 3.2, "#ffffff") }}{{ marker(prefix ~ 2, "circle", "#00d0e0", 2) }}
  {%- endcall %}
{%- elif style.kind == "portals" %}
  {%- call single() %}<symbol type="marker" name="0"><layer class="SimpleMarker" enabled="1"><Option type="Map">
  {%- for name, value in {"name": "arrow", "color": "#1b1b1b", "outline_color": "#ffffff", "size": 6} | items %}<Option type="QString" name="{{ name }}" value="{{ value }}"/>{% endfor -%}
  </Option><data_defined_properties><Option type="Map"><Option type="Map" name="properties"><Option type="Map" name="angle">
  <Option type="bool" name="active" value="true"/><Option type="QString" name="field" value="azimuth"/><Option type="int" name="type" value="2"/>
  </Option></Option><Option type="QString" name="type" value="collection"/></Option></data_defined_properties></layer></symbol>{% endcall %}
{%- elif style.kind == "machines" %}
  {%- call single() %}{{ marker("0", "circle", "#00d0e0", 2.6) }}{% endcall %}
  {{ labels("id") }}
{%- elif style.kind == "listeners" %}
  {%- call single() %}{{ marker("0", "cross2", "#1b1b1b", 2) }}{% endcall %}
{%- elif style.kind == "sections" %}
  {%- call single() %}<symbol type="line" name="0">{{ stroke("#7e22ce", 0.4) }}</symbol>{% endcall %}
{%- elif style.kind == "source_lines" %}
  {%- call single() %}<symbol type="line" name="0">{{ stroke("#1b1b1b", 0.9) }}{{ stroke("#00d0e0", 0.5) }}</symbol>{% endcall %}
{%- elif style.kind == "source_areas" %}
  {%- call single() %}{{ fill("0", "#00d0e0", "b_diagonal", "#00d0e0") }}{% endcall %}
{%- elif style.kind == "barriers" %}
  {%- call single() %}<symbol type="line" name="0">{{ stroke("#ffffff", 1.1) }}{{ stroke("#00702e", 0.7) }}</symbol>{% endcall %}
{%- elif style.kind == "boundaries" %}
  {%- call single() %}<symbol type="line" name="0">{{ stroke("#1b1b1b", 0.3, "dash dot") }}</symbol>{% endcall %}
{%- elif style.kind == "buildings" %}
  {%- call single() %}{{ fill("0", "#8d9096", "solid", "#333333") }}{% endcall %}
{%- elif style.kind == "enclosures" %}
  {%- call single() %}{{ fill("0", "#3f6fb5", "solid", "#10264a") }}{% endcall %}
{%- elif style.kind == "openings" %}
  {%- call single() %}<symbol type="line" name="0">{{ stroke("#10264a", 1.1) }}{{ stroke("#ffffff", 0.6) }}</symbol>{% endcall %}
{%- elif style.kind == "site" %}
  {%- call single() %}{{ fill("0", "#000000", "no", "#555555", "dot") }}{% endcall %}
{%- endif %}
{%- endmacro -%}
