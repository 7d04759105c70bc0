extends SceneTree
## Starts the example, holds W down for a second, and prints where the walker began and ended.


func _initialize() -> void:
	var main: Node3D = load("res://main.tscn").instantiate()
	root.add_child(main)
	await physics_frame
	var walker: CharacterBody3D = main.get_node("Walker")
	var start := walker.position
	var key := InputEventKey.new()
	key.physical_keycode = KEY_W
	key.pressed = true
	Input.parse_input_event(key)
	for frame in 60:
		await physics_frame
	var end := walker.position
	var above: float = end.y - main.get_child(-1).height_at(end.x, end.z)
	print("FOUND ", JSON.stringify({"north": start.z - end.z, "above": above, "stands": walker.is_on_floor()}))
	quit()
