<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">

  <pipe><rasterrenderer type="paletted" band="1" opacity="0.72"><colorPalette><paletteEntry value="1" color="#fffacd" alpha="255" label="day"/><paletteEntry value="2" color="#fca653" alpha="255" label="night"/></colorPalette></rasterrenderer></pipe>
</qgis>