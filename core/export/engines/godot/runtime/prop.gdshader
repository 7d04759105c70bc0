// Trunks, rocks, grass and distant crowns.
shader_type spatial;
render_mode cull_disabled, diffuse_lambert, specular_disabled;

#include "common.gdshaderinc"

#include "prop.gdshaderinc"
