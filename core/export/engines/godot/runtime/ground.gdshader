// The ground: up to eight layers at life size, blended by their heights and tinted by the overall colour.
shader_type spatial;
render_mode world_vertex_coords, diffuse_lambert;

#include "common.gdshaderinc"

// The side of each layer's textures in the world.
uniform float layer_metres[8];
// Each layer's mean colour in linear light, and the mean and the spread of its heights.
uniform vec3 layer_colors[8];
uniform vec2 layer_heights[8];
uniform int layer_count = 0;
// How sharply the higher of two layers wins.
uniform float blend_sharpness : hint_range(1.0, 12.0) = 6.0;
// The distances between which the life-size textures fade out.
uniform vec2 detail_fade = vec2(40.0, 160.0);

// The level's script sets these.
uniform sampler2D color_map : filter_linear_mipmap, repeat_disable;
uniform sampler2D normal_map : filter_linear_mipmap, repeat_disable;
uniform sampler2D splat_map : filter_linear_mipmap, repeat_disable, hint_default_transparent;
uniform sampler2D splat2_map : filter_linear_mipmap, repeat_disable, hint_default_transparent;
uniform sampler2D water_map : filter_linear_mipmap, repeat_disable, hint_default_black;
uniform sampler2DArray albedo_height : filter_linear_mipmap_anisotropic;
uniform sampler2DArray normal_roughness : filter_linear_mipmap_anisotropic;
uniform bool has_woods = false;
uniform bool has_color = false;
uniform bool has_normal = false;
uniform bool has_layer_normals = false;

// Each texture is read again this many times larger, and shows this much, which gives the middle
// distance its crags and tussocks.
const float LARGER[8] = {23.0, 14.0, 30.0, 20.0, 17.0, 14.0, 20.0, 14.0};
const float SHOWS[8] = {0.4, 0.4, 0.85, 0.25, 0.4, 0.35, 0.15, 0.15};
const float SKIRT_SQUARES = 6.0;

varying vec3 place;

struct Layer {
	float slice;
	vec3 color;
	vec2 heights;
};

struct Texel {
	vec3 color; // as a multiple of the layer's mean
	float height; // about 0.5
	vec3 tilt; // of the normal, in the level's space
	float roughness;
};

void vertex() {
	vec3 flat_place = (world_to_level * vec4(VERTEX, 1.0)).xyz;
	vec2 pixel = clamp(round(map_uv(flat_place.xz) * map_size() - 0.5), vec2(0.0), map_size() - 1.0);
	vec2 ground = (pixel + 0.5 - map_size() / 2.0) * spacing;
	bool is_border = any(equal(pixel, vec2(0.0))) || any(equal(pixel, map_size() - 1.0));
	float square = is_border ? 0.0 : length(MODEL_MATRIX[0].xyz);
	place = vec3(ground.x, height_of(pixel), ground.y);
	VERTEX = (level_to_world * vec4(place - vec3(0.0, UV.x * SKIRT_SQUARES * square, 0.0), 1.0)).xyz;
	vec2 fall = vec2(
		height_of(pixel - vec2(1.0, 0.0)) - height_of(pixel + vec2(1.0, 0.0)),
		height_of(pixel - vec2(0.0, 1.0)) - height_of(pixel + vec2(0.0, 1.0)));
	NORMAL = normalize(mat3(level_to_world) * vec3(fall.x, 2.0 * spacing, fall.y));
}

// One projection. Wandering bands each show another part of the texture, so that nothing repeats.
Texel projected(Layer layer, vec2 uv, vec2 dx, vec2 dy) {
	vec3 wander = noise(uv * 0.55);
	float band = 3.0 * (wander.x + wander.y) + 0.37 * (uv.x + 0.6 * uv.y);
	vec3 first = vec3(uv + hash(vec2(floor(band), 0.0)).xy, layer.slice);
	vec3 second = vec3(uv + hash(vec2(floor(band) + 1.0, 0.0)).xy, layer.slice);
	vec4 a = textureGrad(albedo_height, first, dx, dy);
	vec4 b = textureGrad(albedo_height, second, dx, dy);
	float gain = 0.18 / (layer.heights.y + 0.001);
	float share = smoothstep(0.35, 0.65, fract(band) + clamp(0.6 * gain * (b.a - a.a), -0.35, 0.35));
	vec4 color = mix(a, b, share);
	vec4 surface = vec4(0.5, 0.5, 1.0, 0.9);
	if (has_layer_normals) {
		surface = mix(textureGrad(normal_roughness, first, dx, dy), textureGrad(normal_roughness, second, dx, dy), share);
	}
	float height = clamp(0.5 + gain * (color.a - layer.heights.x), 0.0, 1.0);
	return Texel(to_linear(color.rgb) / (layer.color + 0.001), height, vec3(2.0 * surface.xy - 1.0, 0.0), surface.a);
}

Texel added(Texel sum, Texel one, vec3 tilt, float share) {
	return Texel(sum.color + share * one.color, sum.height + share * one.height, sum.tilt + share * tilt, sum.roughness + share * one.roughness);
}

// From above and from two sides, in the shares `sides`, so that a cliff is not stretched.
Texel triplanar(Layer layer, float metres, vec3 at, vec3 dx, vec3 dy, vec3 sides) {
	vec3 scale = vec3(1.0, -1.0, 1.0) / metres;
	at *= scale;
	dx *= scale;
	dy *= scale;
	Texel sum = Texel(vec3(0.0), 0.0, vec3(0.0), 0.0);
	int last = sides.z > 0.0 ? 2 : 1;
	for (int axis = sides.x > 0.0 ? 0 : 1; axis <= last; axis++) {
		Texel one = projected(
			layer,
			axis == 0 ? at.zy : axis == 1 ? at.xz : at.xy,
			axis == 0 ? dx.zy : axis == 1 ? dx.xz : dx.xy,
			axis == 0 ? dy.zy : axis == 1 ? dy.xz : dy.xy);
		vec3 tilt = axis == 0 ? one.tilt.zyx : axis == 1 ? vec3(one.tilt.x, 0.0, -one.tilt.y) : one.tilt;
		sum = added(sum, one, tilt, axis == 0 ? sides.x : axis == 1 ? sides.y : sides.z);
	}
	return sum;
}

void fragment() {
	vec2 uv = map_uv(place.xz);
	vec3 dx = dFdx(place);
	vec3 dy = dFdy(place);
	float near = 1.0 - smoothstep(detail_fade.x, detail_fade.y, length(VERTEX));
	vec3 normal = normalize(mat3(world_to_level) * mat3(INV_VIEW_MATRIX) * NORMAL);
	if (has_normal) {
		normal = normalize((2.0 * texture(normal_map, uv).xzy - 1.0) * vec3(1.0, 1.0, -1.0));
	}
	vec3 color = has_color ? to_linear(texture(color_map, uv).rgb) : vec3(0.2);
	float roughness = 0.95;
	vec4 splats[2] = {texture(splat_map, uv), texture(splat2_map, uv)};

	if (layer_count > 0) {
		vec3 sides = pow(abs(normal), vec3(6.0));
		sides = max(sides / dot(sides, vec3(1.0)) - 0.08, vec3(0.0));
		sides /= dot(sides, vec3(1.0));
		vec3 tussocks = 0.55 * noise(place.xz / 7.0) + 0.45 * noise(place.zx / 2.3 + 31.0) - 0.5;
		vec3 clumps = (noise(place.xz * 1.7) - 0.5) * near;
		Texel sum = Texel(vec3(0.0), 0.0, vec3(0.0), 0.0);
		vec3 mean = vec3(0.0001);
		float claimed = 1e-20;
		for (int number = 0; number < layer_count; number++) {
			Layer layer = Layer(float(number), layer_colors[number], layer_heights[number]);
			float weight = splats[number / 4][number % 4];
			float metres = layer_metres[number];
			float larger = LARGER[number];
			float shows = SHOWS[number];
			mean += weight * layer.color;
			if (weight > 0.1) {
				Texel texel = Texel(layer.color, 0.5, vec3(0.0), 0.95);
				int scales = near > 0.0 ? 2 : 1;
				for (int scale = 0; scale < scales; scale++) {
					Texel one = triplanar(layer, scale == 0 ? metres * larger : metres, place, dx, dy, sides);
					vec3 color_factor = scale == 0 ? vec3(dot(one.color, vec3(1.0 / 3.0))) : one.color * (0.75 + 0.5 * one.height);
					float strength = scale == 0 ? shows * (1.0 - 0.5 * near) : near;
					texel.color *= mix(vec3(1.0), color_factor, strength);
					texel.height += (scale == 0 ? 1.0 : near) * (one.height - 0.5);
					texel.tilt += strength * one.tilt;
					texel.roughness = one.roughness;
				}
				if (number == 0) { // grass and sand have no large forms of their own
					texel.color *= 1.0 + tussocks.x * vec3(1.2, 0.85, 0.6) + clumps.x * vec3(0.55, 0.45, 0.3);
					texel.tilt.xz += 0.3 * tussocks.yz;
					texel.height += 0.8 * clumps.y + tussocks.y;
				}
				float claim = pow((weight - 0.099) * max(0.5 + texel.height, 0.05), blend_sharpness);
				sum = added(sum, texel, texel.tilt, claim);
				claimed += claim;
			}
		}
		color = sum.color / claimed * (has_color ? color / mean : vec3(1.0));
		roughness = max(sum.roughness / claimed, 0.75);
		vec3 tilt = sum.tilt / claimed;
		normal = normalize(normal + tilt - normal * dot(normal, tilt));
	}

	// Shadows end at some distance. Beyond it the forest floor, the fifth layer, is darkened in their stead.
	color *= 1.0 - 0.75 * float(has_woods) * splats[1].x * smoothstep(350.0, 500.0, length(VERTEX));

	// Banks are dark with wet. Far off, a coarse chunk may cover a river, so the ground shows it too.
	float wet = texture(water_map, uv).r;
	float flooded = smoothstep(0.4, 0.7, wet) * smoothstep(60.0, 120.0, length(VERTEX) / spacing);
	color = mix(color * (1.0 - 0.4 * smoothstep(0.05, 0.5, wet)), 0.7 * FRESH_WATER, 0.7 * flooded);
	ALBEDO = to_output(color, OUTPUT_IS_SRGB);
	ROUGHNESS = roughness;
	SPECULAR = 0.1 * near;
	NORMAL = normalize(mat3(VIEW_MATRIX) * mat3(level_to_world) * normal);
}
