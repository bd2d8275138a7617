<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">

  <pipe><provider><resampling enabled="true" zoomedInResamplingMethod="cubic" zoomedOutResamplingMethod="bilinear"/></provider>
  <rasterrenderer type="hillshade" band="1" azimuth="315" angle="55" zfactor="1" multidirection="0" opacity="0.35"/>
  <resamplingStage>provider</resamplingStage></pipe>
</qgis>