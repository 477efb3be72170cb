"""Findings about coordinates and geometry."""

from pseeds_gis.schema.message import Topic

TOPIC = Topic(
    "Findings about coordinates and geometry",
    "A customer, a section or a part of the existing LV network with no usable shape is refused. Other "
    "such features are left out.",
)

AREAS_AS_POINTS = TOPIC.warning("areas_as_points", "{count:,} polygons are each taken as a point.")
BEYOND_EXTENT = TOPIC.error(
    "beyond_extent",
    "Its coordinate {x:.10g}, {y:.10g} is more than {reach_km:g} km from the middle of the customers. "
    "{remedy} If the project is that large, raise io.max_extent_km.",
)
COORDINATES_MISSING = TOPIC.error(
    "coordinates_missing",
    "It has no pair of coordinate columns among: {columns}. Head them x and y or lon and lat, or name them "
    "as columns.x and columns.y in [layers.{role}].",
)
HEMISPHERES_SWAPPED = TOPIC.error(
    "coordinates_swapped",
    "The hemispheres in {column} show that x and y are swapped. Set swap_xy = {swap} in [layers.{role}].",
)
DEGREES_SWAPPED = TOPIC.error(
    "coordinates_swapped",
    "Its coordinates, near {x:.10g}, {y:.10g}, have latitude and longitude swapped. Set swap_xy = true in "
    "[layers.{role}].",
)
MEET_IF_SWAPPED = TOPIC.error(
    "coordinates_swapped",
    "It lies {gap_km:,.1f} km from {layer}, but they meet if x and y are exchanged: one of the two has "
    "latitude and longitude swapped. Set swap_xy = true for that layer.",
)
CRS_ASSUMED = TOPIC.warning(
    "crs_assumed",
    "Its latitudes and longitudes name no datum, so they are read as WGS 84. --crs names another.",
)
CRS_DOUBTFUL = TOPIC.warning(
    "crs_doubtful",
    "Its coordinates, near {x:.10g}, {y:.10g}, lie at longitude {lon:.2f}, latitude {lat:.2f}, far outside "
    "the area that {crs} is meant for. Check the CRS, and that x and y are not swapped.",
)
CRS_GIVEN = TOPIC.info("crs_given", "It has no CRS of its own, and is read as {crs}.")
LOCAL_AND_EARTH = TOPIC.error(
    "crs_incompatible",
    "It is in {crs} and {layer} is not. A local grid cannot be combined with a CRS on the Earth: export "
    "all layers in one or the other.",
)
OUTPUT_CRS_INCOMPATIBLE = TOPIC.error(
    "crs_incompatible",
    "A local grid cannot be converted to or from a CRS on the Earth. Leave output.crs unset.",
)
OFF_THE_EARTH = TOPIC.error(
    "crs_mismatch",
    "Its coordinates, near {x:.10g}, {y:.10g}, are not on the Earth in {crs}. Give the right CRS with "
    "--crs, or as crs in [layers.{role}] if the file names a wrong one.",
)
DEGREES_PROJECTED = TOPIC.error(
    "crs_mismatch",
    "Its coordinates, near {x:.10g}, {y:.10g}, look like degrees, but {crs} is projected. Give the right "
    "CRS with --crs, or as crs in [layers.{role}] if the file names a wrong one.",
)
CRS_MISSING = TOPIC.error(
    "crs_missing",
    "It has no CRS, and its coordinates are near {x:.10g}, {y:.10g}. Give {hint}, or --crs local for an "
    "engineering grid in metres.",
)
CRS_UNKNOWN = TOPIC.error(
    "crs_unknown",
    "{setting} is {text!r}, which is not a map CRS. Give a code such as EPSG:32618, or local or local-ft "
    "for an engineering grid.",
)
CRS_UNCONVERTIBLE = TOPIC.error(
    "crs_unknown", "Coordinates in {crs} cannot be converted. Export the layer in a CRS with an EPSG code."
)
COLLAPSED_TO_POINT = TOPIC.warning("geometry_collapsed", "It has no area, and is taken as a point.")
COLLAPSED_LEFT_OUT = TOPIC.warning("geometry_collapsed", "It has no length or area, and is left out.")
UNPLACED_REFUSED = TOPIC.error(
    "geometry_missing", "It has no geometry or coordinates{unknown_id}. Give it a position, or filter it out."
)
UNPLACED_LEFT_OUT = TOPIC.warning(
    "geometry_missing", "It has no geometry or coordinates{unknown_id}. It is left out."
)
GEOMETRY_REPAIRED = TOPIC.warning(
    "geometry_repaired", "Its geometry is invalid ({cause}) and was repaired. Check it on the map."
)
GEOMETRY_UNREADABLE = TOPIC.error(
    "geometry_unreadable",
    "{column} is {cell!r}, which is not WKT, hex WKB or GeoJSON. Correct it, or name the x and y columns.",
)
SEVERAL_SHAPES = TOPIC.error(
    "geometry_unreadable",
    "Several columns hold shapes: {columns}. Name one as columns.wkt in [layers.{role}].",
)
SEVERAL_CRS = TOPIC.error(
    "geometry_unreadable", "The shapes in {column} are in several CRSs: {names}. Export them all in one."
)
SHAPES_FOUND = TOPIC.info("shapes_found", "Its shapes are read from the column {column}.")
TRACE_SMOOTHED = TOPIC.warning(
    "trace_smoothed",
    "Its {before:,} vertices crowd or jitter as a GPS trace does, and were averaged to {after:,}. Check it "
    "on the map.",
)
GEOMETRY_WRONG_TYPE = TOPIC.error(
    "geometry_wrong_type",
    "It holds {held}, but the {role} must be {needed}. Name another layer, or convert its geometry.",
)
SHAPE_REFUSED = TOPIC.error(
    "geometry_wrong_type", "It is a {kind}, but the {role} must be {needed}. Redraw it, or filter it out."
)
SHAPE_LEFT_OUT = TOPIC.warning(
    "geometry_wrong_type", "It is a {kind}, but the {role} must be {needed}. It is left out."
)
LAYER_CLIPPED = TOPIC.info(
    "layer_clipped", "{count:,} features reach beyond io.max_extent_km, and only the part within it is used."
)
LAYERS_FAR_APART = TOPIC.error(
    "layers_apart",
    "It lies {gap_km:,.1f} km from {layer}, so the layers do not overlap. Check that it is the right file, "
    "and the CRS of both.",
    note="The gap is over 10 km.",
)
LAYERS_APART = TOPIC.warning("layers_apart", LAYERS_FAR_APART.text, note="The gap is over 1 km.")
LOCATED_BY_ID = TOPIC.info(
    "located_by_id", "{count:,} features have no position, and stand at the poles or nodes that they name."
)
LINES_JOINED = TOPIC.warning(
    "parts_joined", "Its parts do not form one line, and were joined in the order drawn. Check it on the map."
)
POINTS_JOINED = TOPIC.warning(
    "parts_joined",
    "It has several points, and is taken as one at their middle. Split it if they are separate.",
)
ORIGIN_REFUSED = TOPIC.error(
    "point_at_origin", "It stands at 0,0, far from the rest. Give it a position, or filter it out."
)
ORIGIN_LEFT_OUT = TOPIC.warning("point_at_origin", "It stands at 0,0, far from the rest. It is left out.")
SERVICE_CABLE_UNUSED = TOPIC.warning(
    "service_cable_unused",
    "It has no geometry, and links no customer to the network. It is left out; check its nodes.",
)
SERVICE_CABLES = TOPIC.info(
    "service_cables",
    "{count:,} rows have no geometry and lead to customers, so they are their service cables.",
)
