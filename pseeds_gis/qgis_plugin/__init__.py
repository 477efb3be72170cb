"""The QGIS plugin's source, in pseeds_qgis/, and the code that packs it."""
