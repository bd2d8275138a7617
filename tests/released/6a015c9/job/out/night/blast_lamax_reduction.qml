<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
<pipe><provider><resampling enabled="true" zoomedInResamplingMethod="bilinear" zoomedOutResamplingMethod="bilinear"/></provider>
<rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.72" classificationMin="-2.995" classificationMax="19.995">
<rastershader><colorrampshader colorRampType="DISCRETE" clip="0">
  <item value="-2.995" color="#b2182b" alpha="255" label="under −3"/>
  <item value="-0.995" color="#f4a582" alpha="255" label="−3 – −1"/>
  <item value="0.995" color="#ffffff" alpha="0" label="−1 – 1"/>
  <item value="2.995" color="#d9f0d3" alpha="255" label="1 – 3"/>
  <item value="4.995" color="#a6dba0" alpha="255" label="3 – 5"/>
  <item value="9.995" color="#5aae9f" alpha="255" label="5 – 10"/>
  <item value="14.995" color="#3288bd" alpha="255" label="10 – 15"/>
  <item value="19.995" color="#2156a5" alpha="255" label="15 – 20"/>
  <item value="inf" color="#14286b" alpha="255" label="20 and over"/></colorrampshader></rastershader></rasterrenderer><resamplingStage>provider</resamplingStage></pipe>
</qgis>