<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<pipe><provider><resampling enabled="true" zoomedInResamplingMethod="bilinear" zoomedOutResamplingMethod="bilinear"/></provider>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.72" classificationMin="110.0" classificationMax="135.0">
<rastershader><colorrampshader colorRampType="DISCRETE" clip="0">
  <item value="109.9995" color="#ffffff" alpha="0" label="110 未満"/>
  <item value="119.9995" color="#fffacd" alpha="255" label="110 以上 120 未満"/>
  <item value="129.9995" color="#fca653" alpha="255" label="120 以上 130 未満"/>
  <item value="inf" color="#be3880" alpha="255" label="130 以上"/></colorrampshader></rastershader></rasterrenderer><resamplingStage>provider</resamplingStage></pipe>
</qgis>