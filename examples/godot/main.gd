extends Node3D
## Opens the first scene in the folder `level`, and puts the walker on dry, gentle ground near its middle.

const FOLDER := "res://level"
const STEEPEST_START := 0.3  # rise over run


func _ready() -> void:
	var scenes := Array(ResourceLoader.list_directory(FOLDER)).filter(func(file): return file.ends_with(".tscn"))
	if scenes.is_empty():
		push_error("There is no level. Make one: python -m core terrain island --scatter --preset godot --out examples/godot/level")
		get_tree().quit(2)
		return
	var level: Node3D = load(FOLDER.path_join(scenes[0])).instantiate()
	add_child(level)
	$Walker.position = _start(level)


func _start(level: Node3D) -> Vector3:
	var size: Vector2 = level.get_size()
	for step in 2000:  # along a spiral
		var place := Vector2.from_angle(2.4 * step) * size * 0.48 * sqrt(step / 2000.0)
		var height: float = level.height_at(place.x, place.y)
		var rise := Vector2(level.height_at(place.x + 1, place.y) - height, level.height_at(place.x, place.y + 1) - height)
		if rise.length() < STEEPEST_START and not level.is_wet(place.x, place.y):
			return Vector3(place.x, height + 1, place.y)
	return Vector3(0, level.height_at(0, 0) + 1, 0)
