// The sea, lakes and rivers. Their depth comes from the height map, so no depth buffer is read.
shader_type spatial;
render_mode blend_mix, depth_draw_always;

#include "common.gdshaderinc"

uniform float clarity : hint_range(0.1, 5.0) = 1.0;
uniform float ripples : hint_range(0.0, 2.0) = 1.0;

// The level's script sets this.
uniform bool is_sea = false;

varying vec3 place;

void vertex() {
	place = VERTEX;
}

void fragment() {
	vec2 bed_slope;
	float depth = place.y - height_at(place.xz, bed_slope);
	vec2 margin = 0.5 - abs(map_uv(place.xz) - 0.5);
	if (is_sea) { // it deepens towards the edge of the map, where its bed ends
		float outside = 1.0 - smoothstep(0.0, 0.06, min(margin.x, margin.y));
		depth = outside < 1.0 ? depth * (1.0 + 20.0 * outside * outside) : 1000.0;
	}
	depth = max(depth, 0.0);

	float distance_away = length(VERTEX);
	vec2 waves = vec2(0.0);
	float metres = 0.35;
	float strength = 0.15 * ripples;
	for (int octave = 0; octave < 5; octave++) {
		vec2 drift = TIME * 0.5 * inversesqrt(metres) * vec2(cos(2.4 * float(octave)), sin(2.4 * float(octave)));
		vec2 turned = mat2(vec2(0.8, 0.6), vec2(-0.6, 0.8)) * place.xz * vec2(1.0, 0.55);
		waves += strength * (noise(turned / metres + drift).xy - 0.5) * (1.0 - smoothstep(40.0, 220.0, distance_away / metres));
		metres *= 2.7;
		strength *= 0.78;
	}

	vec3 face = normalize(cross(dFdx(place), dFdy(place)));
	float froth = 0.6 * noise(place.xz * 2.5 + TIME * 0.4).x + 0.4 * noise(place.xz * 7.0 - TIME * 0.6).y;
	float rapids = smoothstep(0.985, 0.87, abs(face.y));
	float surf = is_sea ? 1.0 - smoothstep(0.02, 0.3 + 0.1 * sin(TIME), depth) : 0.0;
	float foam = smoothstep(0.0, 0.5, 0.7 * max(rapids, surf) - 1.0 + froth);

	vec3 normal = normalize(vec3(waves.x, 1.0, waves.y));
	NORMAL = normalize(mat3(VIEW_MATRIX) * mat3(level_to_world) * normal);
	float fresnel = pow(1.0 - clamp(dot(NORMAL, VIEW), 0.0, 1.0), 5.0);
	float murk = depth / clarity * (is_sea ? 1.0 : 2.3);
	vec3 shallow = is_sea ? vec3(0.03, 0.2, 0.19) : FRESH_WATER;
	vec3 deep = is_sea ? vec3(0.004, 0.028, 0.06) : vec3(0.006, 0.022, 0.028);
	vec3 color = mix(shallow, deep, pow(min(murk / 14.0, 1.0), 0.45));
	ALBEDO = to_output(mix(color, vec3(0.7), foam), OUTPUT_IS_SRGB);
	ALPHA = max(1.0 - 0.75 * exp(-murk / 1.8) * (1.0 - fresnel), foam) * smoothstep(0.0, 0.06, depth);
	ROUGHNESS = mix(0.06 + 0.16 * smoothstep(50.0, 1500.0, distance_away), 0.8, foam);
	SPECULAR = 0.35;
}
