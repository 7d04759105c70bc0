// The level's script sets these.
uniform sampler2D height_map : filter_nearest, repeat_disable;
uniform float spacing = 1.0;
uniform mat4 level_to_world;
uniform mat4 world_to_level;

const vec3 FRESH_WATER = vec3(0.03, 0.06, 0.04);

// Colours are decoded here, since the Compatibility renderer leaves its textures and its ALBEDO in sRGB.
vec3 to_linear(vec3 srgb) {
	return srgb * (srgb * (srgb * 0.305306 + 0.682171) + 0.012523);
}

vec3 to_output(vec3 linear, bool is_srgb) {
	return is_srgb ? max(1.055 * pow(max(linear, vec3(0.0)), vec3(1.0 / 2.4)) - 0.055, vec3(0.0)) : linear;
}

// Three numbers from 0 to 1 for a point of a whole-numbered lattice.
vec3 hash(vec2 point) {
	uvec2 bits = uvec2(ivec2(point) + 0x400000);
	uint mixed = bits.x * 0x27d4eb2du ^ bits.y * 0x165667b1u;
	mixed = (mixed ^ (mixed >> 15u)) * 0x2c1b3c6du;
	mixed = (mixed ^ (mixed >> 13u)) * 0x297a2d39u;
	return vec3(uvec3(mixed >> 2u, mixed >> 12u, mixed >> 22u) & uvec3(1023u)) / 1023.0;
}

// Three channels of value noise from 0 to 1.
vec3 noise(vec2 place) {
	vec2 corner = floor(place);
	vec2 share = smoothstep(0.0, 1.0, place - corner);
	vec3 upper = mix(hash(corner), hash(corner + vec2(1.0, 0.0)), share.x);
	return mix(upper, mix(hash(corner + vec2(0.0, 1.0)), hash(corner + 1.0), share.x), share.y);
}

vec2 map_size() {
	return vec2(textureSize(height_map, 0));
}

vec2 map_uv(vec2 place) {
	return place / (spacing * map_size()) + 0.5;
}

float height_of(vec2 pixel) {
	return texelFetch(height_map, ivec2(clamp(pixel, vec2(0.0), map_size() - 1.0)), 0).r;
}

// On the triangles that the finest chunks have. Also gives their slope.
float height_at(vec2 place, out vec2 slope) {
	vec2 pixel = map_uv(place) * map_size() - 0.5;
	vec2 corner = floor(pixel);
	vec2 share = pixel - corner;
	float east = height_of(corner + vec2(1.0, 0.0));
	float south = height_of(corner + vec2(0.0, 1.0));
	bool is_first = share.x + share.y < 1.0;
	float third = height_of(is_first ? corner : corner + 1.0);
	vec2 rise = is_first ? vec2(east, south) - third : third - vec2(south, east);
	slope = rise / spacing;
	return third + dot(rise, is_first ? share : share - 1.0);
}
