<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<pipe><provider><resampling enabled="true" zoomedInResamplingMethod="bilinear" zoomedOutResamplingMethod="bilinear"/></provider>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.72" classificationMin="70.0" classificationMax="95.0">
<rastershader><colorrampshader colorRampType="DISCRETE" clip="0">
  <item value="69.9995" color="#ffffff" alpha="0" label="70 未満"/>
  <item value="79.9995" color="#fffacd" alpha="255" label="70 以上 80 未満"/>
  <item value="89.9995" color="#fca653" alpha="255" label="80 以上 90 未満"/>
  <item value="inf" color="#be3880" alpha="255" label="90 以上"/></colorrampshader></rastershader></rasterrenderer><resamplingStage>provider</resamplingStage></pipe>
</qgis>