<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<pipe><provider><resampling enabled="true" zoomedInResamplingMethod="bilinear" zoomedOutResamplingMethod="bilinear"/></provider>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.72" classificationMin="80.0" classificationMax="140.0">
<rastershader><colorrampshader colorRampType="DISCRETE" clip="0">
  <item value="79.9995" color="#ffffff" alpha="0" label="80 未満"/>
  <item value="84.9995" color="#fffacd" alpha="255" label="80 以上 85 未満"/>
  <item value="89.9995" color="#feeba0" alpha="255" label="85 以上 90 未満"/>
  <item value="94.9995" color="#fed676" alpha="255" label="90 以上 95 未満"/>
  <item value="99.9995" color="#fdba5c" alpha="255" label="95 以上 100 未満"/>
  <item value="104.9995" color="#fa9b54" alpha="255" label="100 以上 105 未満"/>
  <item value="109.9995" color="#f27a5a" alpha="255" label="105 以上 110 未満"/>
  <item value="114.9995" color="#e25a68" alpha="255" label="110 以上 115 未満"/>
  <item value="119.9995" color="#c7407a" alpha="255" label="115 以上 120 未満"/>
  <item value="124.9995" color="#a62d87" alpha="255" label="120 以上 125 未満"/>
  <item value="129.9995" color="#812089" alpha="255" label="125 以上 130 未満"/>
  <item value="134.9995" color="#59197d" alpha="255" label="130 以上 135 未満"/>
  <item value="inf" color="#321260" alpha="255" label="135 以上"/></colorrampshader></rastershader></rasterrenderer><resamplingStage>provider</resamplingStage></pipe>
</qgis>