// Leaves and needles, as cards with holes.
shader_type spatial;
render_mode cull_disabled, diffuse_lambert, specular_disabled;

#define CUTOUT

#include "common.gdshaderinc"

#include "prop.gdshaderinc"
