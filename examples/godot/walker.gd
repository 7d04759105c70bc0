extends CharacterBody3D
## W, A, S and D walk, Shift runs and Space jumps. A click takes the mouse for looking, and Escape frees it.

const WALKING := 4.0  # metres a second
const RUNNING := 16.0
const JUMPING := 5.0
const RADIANS_PER_PIXEL := 0.0025

@onready var _eyes: Camera3D = $Eyes


func _unhandled_input(event: InputEvent) -> void:
	if event is InputEventMouseButton:
		Input.mouse_mode = Input.MOUSE_MODE_CAPTURED
	elif event.is_action_pressed("ui_cancel"):
		Input.mouse_mode = Input.MOUSE_MODE_VISIBLE
	elif event is InputEventMouseMotion and Input.mouse_mode == Input.MOUSE_MODE_CAPTURED:
		rotate_y(-event.relative.x * RADIANS_PER_PIXEL)
		_eyes.rotation.x = clampf(_eyes.rotation.x - event.relative.y * RADIANS_PER_PIXEL, -1.5, 1.5)


func _physics_process(delta: float) -> void:
	var heading := basis * Vector3(_held(KEY_D) - _held(KEY_A), 0, _held(KEY_S) - _held(KEY_W)).normalized()
	var speed := RUNNING if _held(KEY_SHIFT) else WALKING
	velocity = Vector3(heading.x * speed, velocity.y, heading.z * speed)
	if not is_on_floor():
		velocity += get_gravity() * delta
	elif _held(KEY_SPACE):
		velocity.y = JUMPING
	move_and_slide()


func _held(key: Key) -> float:
	return float(Input.is_physical_key_pressed(key))
