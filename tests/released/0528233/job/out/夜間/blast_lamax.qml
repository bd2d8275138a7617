<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<pipe><provider><resampling enabled="true" zoomedInResamplingMethod="bilinear" zoomedOutResamplingMethod="bilinear"/></provider>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.72" classificationMin="70.0" classificationMax="125.0">
<rastershader><colorrampshader colorRampType="DISCRETE" clip="0">
  <item value="69.9995" color="#ffffff" alpha="0" label="70 未満"/>
  <item value="79.9995" color="#fffacd" alpha="255" label="70 以上 80 未満"/>
  <item value="89.9995" color="#fed16e" alpha="255" label="80 以上 90 未満"/>
  <item value="99.9995" color="#f78e56" alpha="255" label="90 以上 100 未満"/>
  <item value="109.9995" color="#d24a73" alpha="255" label="100 以上 110 未満"/>
  <item value="119.9995" color="#88228a" alpha="255" label="110 以上 120 未満"/>
  <item value="inf" color="#321260" alpha="255" label="120 以上"/></colorrampshader></rastershader></rasterrenderer><resamplingStage>provider</resamplingStage></pipe>
</qgis>