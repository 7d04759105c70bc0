// The level's script sets these. An instance is drawn between the distances `shown`.
uniform vec2 shown = vec2(0.0, 1000000.0);

// Whether an instance at `origin` is drawn. The limits differ a little for each, so no ring can be seen.
bool is_shown(vec3 origin, vec3 camera, float chance) {
	float away = distance(origin, camera) * (1.0 + 0.25 * chance);
	return away >= shown.x && away < shown.y;
}

// No two plants have quite the same colour.
vec3 varied(vec3 chance) {
	return (0.78 + 0.44 * chance.y) * (1.0 + (chance.z - 0.5) * vec3(0.35, 0.1, -0.1));
}
