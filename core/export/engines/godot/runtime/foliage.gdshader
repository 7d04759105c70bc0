// Leaves and needles, as cards with holes.
shader_type spatial;
render_mode cull_disabled, diffuse_lambert, specular_disabled;

#include "common.gdshaderinc"

#include "instance.gdshaderinc"

uniform sampler2D albedo : filter_linear_mipmap;
uniform float wind : hint_range(0.0, 3.0) = 1.0;

varying vec3 tint;
varying vec3 outward;

void vertex() {
	vec3 origin = MODEL_MATRIX[3].xyz;
	vec3 chance = hash(origin.xz * 4.0);
	tint = to_linear(COLOR.rgb) * varied(chance);
	outward = MODELVIEW_NORMAL_MATRIX * NORMAL;
	VERTEX += 0.012 * wind * length(VERTEX.xz) * sin(TIME * vec3(1.3, 1.9, 1.1) + VERTEX.yzx + 6.0 * chance);
	VERTEX *= float(is_shown(origin, MAIN_CAM_INV_VIEW_MATRIX[3].xyz, chance.x));
}

void fragment() {
	vec4 texel = texture(albedo, UV);
	vec3 color = to_linear(texel.rgb) * tint;
	// Mipmaps average the holes in, which would thin a distant crown.
	vec2 pixels = fwidth(UV) * vec2(textureSize(albedo, 0));
	ALPHA = texel.a * (1.0 + 0.2 * clamp(log2(max(pixels.x, pixels.y)), 0.0, 5.0));
	ALPHA_SCISSOR_THRESHOLD = 0.4;
	ALBEDO = to_output(color, OUTPUT_IS_SRGB);
	BACKLIGHT = vec3(0.35, 0.4, 0.15);
	NORMAL = normalize(outward); // on both sides of a card
	ROUGHNESS = 1.0;
	SPECULAR = 0.0;
}
