// Trunks, rocks and distant crowns, and the grass and stones that follow the camera.
shader_type spatial;
render_mode cull_disabled, diffuse_lambert, specular_disabled;

#include "common.gdshaderinc"

#include "instance.gdshaderinc"

uniform sampler2D albedo : filter_linear_mipmap;
uniform sampler2D bumps : filter_linear_mipmap;
uniform bool has_bumps = false;
// Grass takes the ground's colour, in place of this mean of its own, and sways.
uniform bool is_grass = false;
uniform vec3 grass_color = vec3(0.12, 0.17, 0.04);
uniform float wind : hint_range(0.0, 3.0) = 1.0;

// The level's script sets these. Ground cover is a square of `cover_side` instances a side.
uniform sampler2D color_map : filter_linear, repeat_disable;
uniform sampler2D cover_map : filter_linear, repeat_disable;
uniform int cover_side = 0;
uniform float cover_spacing = 1.0;
uniform float cover_reach = 1.0;
uniform float cover_seed = 0.0;
uniform vec2 cover_sizes = vec2(1.0);

varying vec3 tint;
varying vec3 outward;

void vertex() {
	vec3 camera = MAIN_CAM_INV_VIEW_MATRIX[3].xyz;
	tint = to_linear(COLOR.rgb);
	if (cover_side == 0) {
		vec3 chance = hash(MODEL_MATRIX[3].xz * 4.0);
		tint *= has_bumps ? vec3(0.85 + 0.3 * chance.y) : varied(chance);
		VERTEX *= float(is_shown(MODEL_MATRIX[3].xyz, camera, chance.x));
	} else {
		camera = (world_to_level * vec4(camera, 1.0)).xyz;
		ivec2 offset = ivec2(INSTANCE_ID % cover_side, INSTANCE_ID / cover_side) - cover_side / 2;
		vec2 cell = floor(camera.xz / cover_spacing) + vec2(offset);
		vec3 jitter = hash(cell + cover_seed * 1000.0);
		vec3 chance = hash(cell.yx - cover_seed * 700.0);
		vec2 place = (cell + jitter.xy) * cover_spacing;
		vec2 slope;
		vec3 origin = vec3(place.x, height_at(place, slope), place.y);
		vec2 uv = map_uv(place);
		float patches = noise(place / 4.0).x;
		float density = textureLod(cover_map, uv, 0.0).r * (0.7 + 0.9 * patches) * float(uv == clamp(uv, 0.0, 1.0));
		float size = mix(cover_sizes.x, cover_sizes.y, 0.5 * (chance.y * chance.y + patches));
		size *= float(jitter.z < density - 0.03 && is_shown(origin, camera, chance.x));
		float turn = TAU * chance.z;
		mat2 rotation = mat2(vec2(cos(turn), sin(turn)), vec2(-sin(turn), cos(turn)));
		VERTEX.xz = rotation * VERTEX.xz;
		NORMAL.xz = rotation * NORMAL.xz;
		TANGENT.xz = rotation * TANGENT.xz;
		BINORMAL.xz = rotation * BINORMAL.xz;
		VERTEX.y *= 1.0 - smoothstep(0.45, 0.85, distance(origin, camera) / cover_reach);
		if (is_grass) {
			tint *= to_linear(textureLod(color_map, uv, 0.0).rgb) / grass_color * mix(vec3(1.0), varied(jitter), 0.6);
			VERTEX.xz += 0.1 * wind * VERTEX.y * sin(TIME * vec2(1.7, 1.3) + 0.4 * (place + VERTEX.zx));
			NORMAL = normalize(NORMAL - vec3(slope.x, 0.0, slope.y));
		}
		VERTEX.y += dot(slope, VERTEX.xz);
		VERTEX = origin + size * VERTEX;
	}
	outward = MODELVIEW_NORMAL_MATRIX * NORMAL;
}

void fragment() {
	ALBEDO = to_output(to_linear(texture(albedo, UV).rgb) * tint, OUTPUT_IS_SRGB);
	NORMAL = normalize(outward); // on both sides of a blade
	if (has_bumps) {
		vec2 tilt = 2.0 * texture(bumps, UV).xy - 1.0;
		NORMAL = normalize(NORMAL + tilt.x * TANGENT + tilt.y * BINORMAL);
	} else {
		BACKLIGHT = vec3(0.25, 0.3, 0.1);
	}
	ROUGHNESS = 1.0;
	SPECULAR = 0.0;
}
