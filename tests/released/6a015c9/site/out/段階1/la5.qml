<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<pipe><provider><resampling enabled="true" zoomedInResamplingMethod="bilinear" zoomedOutResamplingMethod="bilinear"/></provider>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.72" classificationMin="40.0" classificationMax="100.0">
<rastershader><colorrampshader colorRampType="DISCRETE" clip="0">
  <item value="39.9995" color="#ffffff" alpha="0" label="40 未満"/>
  <item value="44.9995" color="#fffacd" alpha="255" label="40 以上 45 未満"/>
  <item value="49.9995" color="#feeba0" alpha="255" label="45 以上 50 未満"/>
  <item value="54.9995" color="#fed676" alpha="255" label="50 以上 55 未満"/>
  <item value="59.9995" color="#fdba5c" alpha="255" label="55 以上 60 未満"/>
  <item value="64.9995" color="#fa9b54" alpha="255" label="60 以上 65 未満"/>
  <item value="69.9995" color="#f27a5a" alpha="255" label="65 以上 70 未満"/>
  <item value="74.9995" color="#e25a68" alpha="255" label="70 以上 75 未満"/>
  <item value="79.9995" color="#c7407a" alpha="255" label="75 以上 80 未満"/>
  <item value="84.9995" color="#a62d87" alpha="255" label="80 以上 85 未満"/>
  <item value="89.9995" color="#812089" alpha="255" label="85 以上 90 未満"/>
  <item value="94.9995" color="#59197d" alpha="255" label="90 以上 95 未満"/>
  <item value="inf" color="#321260" alpha="255" label="95 以上"/></colorrampshader></rastershader></rasterrenderer><resamplingStage>provider</resamplingStage></pipe>
</qgis>