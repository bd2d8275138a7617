<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<pipe><provider><resampling enabled="true" zoomedInResamplingMethod="bilinear" zoomedOutResamplingMethod="bilinear"/></provider>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.72" classificationMin="0" classificationMax="1">
<rastershader><colorrampshader colorRampType="DISCRETE" clip="0">
  <item value="0.01" color="#ffffff" alpha="0" label="0 – 1 %"/>
  <item value="0.05" color="#dbe9f6" alpha="255" label="1 – 5 %"/>
  <item value="0.2" color="#9ecae1" alpha="255" label="5 – 20 %"/>
  <item value="0.5" color="#4292c6" alpha="255" label="20 – 50 %"/>
  <item value="inf" color="#08306b" alpha="255" label="50 – 100 %"/></colorrampshader></rastershader></rasterrenderer><resamplingStage>provider</resamplingStage></pipe>
</qgis>