uniform sampler2D albedo : filter_linear_mipmap;
uniform vec3 albedo_tint = vec3(1.0);
uniform sampler2D bumps : filter_linear_mipmap;
uniform bool has_bumps = false;
// Leaves and blades sway, and let light through.
uniform bool is_thin = false;
uniform float wind : hint_range(0.0, 3.0) = 1.0;
// Unless it is black, this mean colour of the mesh is replaced by that of the ground under it.
uniform vec3 replaced_color = vec3(0.0);
uniform vec3 brightest_color = vec3(1.0); // that the ground may give it

// The level's script sets these. An instance is drawn between the distances `shown`.
uniform vec2 shown = vec2(0.0, 1000000.0);
// Ground cover is a square of `cover_side` instances a side, which are placed here and not by transforms.
uniform int cover_side = 0;
uniform float cover_spacing = 1.0;
uniform float cover_reach = 1.0;
uniform float cover_seed = 0.0;
uniform vec2 cover_sizes = vec2(1.0);
uniform sampler2D cover_map : filter_linear, repeat_disable;
uniform sampler2D color_map : filter_linear, repeat_disable;

varying vec3 tint;
varying vec3 outward;

void vertex() {
	vec3 camera = (world_to_level * MAIN_CAM_INV_VIEW_MATRIX[3]).xyz;
	vec3 node = (world_to_level * MODEL_MATRIX[3]).xyz;
	vec3 origin = node;
	vec3 chance = hash(round(node.xz * 3.7));
	tint = to_linear(COLOR.rgb) * albedo_tint;
	if (cover_side > 0) {
		ivec2 offset = ivec2(INSTANCE_ID % cover_side, INSTANCE_ID / cover_side) - cover_side / 2;
		vec2 cell = round(node.xz / cover_spacing) + vec2(offset);
		vec3 jitter = hash(cell + cover_seed * 1000.0);
		chance = hash(cell.yx - cover_seed * 700.0);
		origin.xz = (cell + jitter.xy) * cover_spacing;
		vec2 slope;
		origin.y = height_at(origin.xz, slope);
		vec2 uv = map_uv(origin.xz);
		float patches = noise(origin.xz / 4.0).x;
		float density = textureLod(cover_map, uv, 0.0).r * (0.7 + 0.9 * patches) * float(uv == clamp(uv, 0.0, 1.0));
		float turn = TAU * chance.z;
		mat2 rotation = mat2(vec2(cos(turn), sin(turn)), vec2(-sin(turn), cos(turn)));
		VERTEX.xz = rotation * VERTEX.xz;
		NORMAL.xz = rotation * NORMAL.xz;
		TANGENT.xz = rotation * TANGENT.xz;
		BINORMAL.xz = rotation * BINORMAL.xz;
		VERTEX.y *= 1.0 - smoothstep(0.45, 0.85, distance(origin, camera) / cover_reach);
		if (is_thin) {
			VERTEX.xz += 0.1 * wind * VERTEX.y * sin(TIME * vec2(1.7, 1.3) + 0.4 * (origin.xz + VERTEX.zx));
			NORMAL = normalize(NORMAL - vec3(slope.x, 0.0, slope.y));
		}
		if (replaced_color != vec3(0.0)) {
			vec3 ratios = min(to_linear(textureLod(color_map, uv, 0.0).rgb), brightest_color) / replaced_color;
			tint *= mix(ratios, ratios.ggg, 0.35);
		}
		VERTEX.y += dot(slope, VERTEX.xz);
		VERTEX *= mix(cover_sizes.x, cover_sizes.y, 0.5 * (chance.y * chance.y + patches)) * float(jitter.z < density - 0.03);
		VERTEX += origin - node;
	} else if (is_thin) {
		// A crown shades itself, most on its underside, and more in some of its boughs than in others.
		tint *= (0.72 + 0.2 * NORMAL.y) * (0.7 + 0.6 * noise(1.3 * VERTEX.xz + 0.9 * VERTEX.y).x);
		VERTEX += 0.012 * wind * length(VERTEX.xz) * sin(TIME * vec3(1.3, 1.9, 1.1) + VERTEX.yzx + 6.0 * chance);
	}
	if (shown.x > 0.0 && cover_side == 0 && !has_bumps) { // a distant crown, which neighbours shade from below
		tint *= 0.62 + 0.33 * NORMAL.y;
	}
	// No two have quite the same colour, or change their mesh at quite the same distance.
	tint *= (0.82 + 0.36 * chance.y) * (1.0 + float(!has_bumps) * (chance.z - 0.5) * vec3(0.3, 0.1, -0.1));
	float away = distance(origin, camera) * (1.0 + 0.25 * chance.x);
	VERTEX *= float(away >= shown.x && away < shown.y);
	outward = MODELVIEW_NORMAL_MATRIX * NORMAL;
}

void fragment() {
	vec4 texel = texture(albedo, UV);
	ALBEDO = to_output(to_linear(texel.rgb) * tint, OUTPUT_IS_SRGB);
#ifdef CUTOUT
	// Mipmaps average the holes in, which would thin a distant crown.
	vec2 pixels = fwidth(UV) * vec2(textureSize(albedo, 0));
	ALPHA = texel.a * (1.0 + 0.07 * clamp(log2(max(pixels.x, pixels.y)), 0.0, 5.0));
	ALPHA_SCISSOR_THRESHOLD = 0.4;
#endif
	NORMAL = normalize(outward); // on both sides of a leaf
	if (has_bumps) {
		vec2 tilt = 2.0 * texture(bumps, UV).xy - 1.0;
		NORMAL = normalize(NORMAL + tilt.x * TANGENT + tilt.y * BINORMAL);
	}
	BACKLIGHT = has_bumps ? vec3(0.0) : vec3(0.32, 0.36, 0.16);
	ROUGHNESS = 1.0;
	SPECULAR = 0.0;
}
